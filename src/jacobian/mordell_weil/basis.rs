//! Independent classes, and the coordinates of the user's on them. All of it is modulo torsion.

use super::exact::size;
use crate::fields::Numbers;
use crate::jacobian::law::{Class, Jacobian};
use crate::kernel::Matrix;
use crate::runtime::Step;
use rug::Integer;

#[derive(Default)]
pub struct Basis {
    pub classes: Vec<Class>,
    inputs: Matrix<Integer>,
}

/// The places of the largest entry and of the next, unless at most one is not zero.
fn two_largest(entries: &[&Integer]) -> Option<(usize, usize)> {
    let mut places = Vec::from_iter((0..entries.len()).filter(|&i| *entries[i] != 0));
    places.sort_by(|&i, &j| entries[j].cmp_abs(entries[i]));
    Some((*places.first()?, *places.get(1)?))
}

impl Basis {
    /// Appends a class, of which an input is the given multiple. With 0 it stands for no input.
    pub fn push(&mut self, class: Class, multiple: Integer) {
        self.inputs.push([vec![Integer::new(); self.classes.len()], vec![multiple]].concat());
        self.classes.push(class);
        self.inputs.iter_mut().for_each(|row| row.resize(self.classes.len(), Integer::new()));
    }

    /// Sets class j to `sum`, which is itself plus n times class i.
    fn shear(&mut self, [i, j]: [usize; 2], n: &Integer, sum: Class) {
        self.classes[j] = sum;
        self.inputs.iter_mut().for_each(|row| row[i] = row[i].clone() - n * &row[j]);
    }

    /// Drops one class by Euclid's algorithm on a relation. That ends with a class of finite order.
    pub fn eliminate(&mut self, law: &Jacobian<Numbers>, mut relation: Vec<Integer>) -> Step<()> {
        while let Some((i, j)) = two_largest(&Vec::from_iter(&relation)) {
            let (n, rest) = relation[i].clone().div_rem_round(relation[j].clone());
            // If that is the last step, the class that it makes need not be known.
            let is_last = rest == 0 && relation.iter().filter(|&c| *c != 0).count() == 2;
            let terms = [(self.classes[j].clone(), 1.into()), (self.classes[i].clone(), n.clone())];
            self.shear([i, j], &n, if is_last { law.zero() } else { law.sum(&terms)? });
            relation[i] = rest;
        }
        if let Some(place) = relation.iter().position(|c| *c != 0) {
            self.classes.remove(place);
            self.inputs.iter_mut().for_each(|row| _ = row.remove(place));
        }
        self.shorten(law)
    }

    /// Adds and subtracts classes for as long as that makes one shorter.
    fn shorten(&mut self, law: &Jacobian<Numbers>) -> Step<()> {
        let (count, mut has_changed) = (self.classes.len(), true);
        while std::mem::take(&mut has_changed) {
            for (i, j) in (0..count * count).map(|index| (index / count, index % count)).filter(|(i, j)| i != j) {
                for sign in [1, -1].map(Integer::from) {
                    let sum = law.add(&self.classes[j], &law.multiple(&self.classes[i], sign.clone())?)?;
                    if size(&sum.u) < size(&self.classes[j].u) {
                        self.shear([i, j], &sign, sum);
                        has_changed = true;
                    }
                }
            }
        }
        Ok(())
    }

    /// That of the span of the inputs: the product of the pivots of their echelon form.
    pub fn index(&self) -> Integer {
        let (mut rows, mut index) = (self.inputs.clone(), Integer::from(1));
        for column in 0..self.classes.len() {
            while let Some((i, j)) = two_largest(&Vec::from_iter(rows.iter().map(|row| &row[column]))) {
                let n = rows[i][column].clone() / &rows[j][column];
                rows[i] = rows[i].iter().zip(&rows[j]).map(|(a, b)| a.clone() - &n * b).collect();
            }
            let pivot = rows.iter().position(|row| row[column] != 0);
            index *= pivot.map_or_else(Integer::new, |place| rows.swap_remove(place).swap_remove(column).abs());
        }
        index
    }
}
