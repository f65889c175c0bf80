//! Unknowns with finitely many values, tied in pairs by the demand that two labels agree; and the proof, by cases, that
//! one of them cannot have a given value.

use crate::runtime::{Result, watch};

/// For two unknowns, the label of each value.
struct Tie {
    ends: [usize; 2],
    labels: [Vec<u32>; 2],
    /// For each label, when it was last seen.
    seen: Vec<u64>,
}

struct Unknown {
    /// Those that are still possible come first.
    values: Vec<u32>,
    ties: Vec<(usize, usize)>,
    /// It grows with each contradiction that the unknown had a part in, and says where to split cases.
    weight: f64,
}

#[derive(Default)]
pub struct Network {
    unknowns: Vec<Unknown>,
    /// How many values of each are still possible.
    counts: Vec<usize>,
    ties: Vec<Tie>,
    /// The labels looked at so far.
    work: u64,
}

impl Network {
    pub fn unknown(&mut self, size: usize) -> usize {
        self.unknowns.push(Unknown { values: (0..size as u32).collect(), ties: Vec::new(), weight: 0.0 });
        self.counts.push(size);
        self.counts.len() - 1
    }

    pub fn tie(&mut self, ends: [usize; 2], labels: [Vec<u32>; 2]) {
        let count = labels.iter().flatten().max().map_or(0, |&most| most as usize + 1);
        for (side, &end) in ends.iter().enumerate() {
            self.unknowns[end].ties.push((self.ties.len(), side));
            self.unknowns[end].weight += (count.max(1) as f64).log2();
        }
        self.ties.push(Tie { ends, labels, seen: vec![0; count] });
    }

    pub fn retain(&mut self, unknown: usize, keep: impl Fn(usize) -> bool) {
        keep_first(&mut self.unknowns[unknown].values, &mut self.counts[unknown], keep);
    }

    /// Drops values whose label has no partner, starting from some unknowns. False if one has no value left.
    fn propagate(&mut self, mut pending: Vec<usize>) -> bool {
        while let Some(place) = (0..pending.len()).min_by_key(|&place| self.counts[pending[place]]) {
            let from = pending.swap_remove(place);
            if self.counts[from] == 0 {
                return false;
            }
            for index in 0..self.unknowns[from].ties.len() {
                let (tie, side) = self.unknowns[from].ties[index];
                let (Tie { ends, labels, seen }, count) = (&mut self.ties[tie], self.counts[from]);
                // So many values nearly always have every label.
                if count > 2 * seen.len() {
                    continue;
                }
                let (to, before) = (ends[1 - side], self.counts[ends[1 - side]]);
                self.work += (count + before) as u64;
                let now = self.work;
                self.unknowns[from].values[..count]
                    .iter()
                    .for_each(|&value| seen[labels[side][value as usize] as usize] = now);
                keep_first(&mut self.unknowns[to].values, &mut self.counts[to], |value| {
                    seen[labels[1 - side][value] as usize] == now
                });
                if self.counts[to] == 0 {
                    [from, to].into_iter().for_each(|end| self.unknowns[end].weight += 1.0);
                    return false;
                } else if self.counts[to] < before && !pending.contains(&to) {
                    pending.push(to);
                }
            }
        }
        true
    }

    /// Draws the consequences of all ties. False if they contradict each other.
    pub fn settle(&mut self) -> bool {
        self.propagate((0..self.counts.len()).collect())
    }

    /// Whether it is proved, within so much more work, that no solution gives the unknown this value.
    pub fn refutes(&mut self, unknown: usize, value: usize, budget: u64) -> Result<bool> {
        self.refutes_before(unknown, value, self.work + budget)
    }

    fn refutes_before(&mut self, unknown: usize, value: usize, deadline: u64) -> Result<bool> {
        watch::poll()?;
        let saved = self.counts.clone();
        self.retain(unknown, |other| other == value);
        let refuted = !self.propagate(vec![unknown]) || self.refutes_every_case(deadline)?;
        self.counts = saved;
        Ok(refuted)
    }

    fn refutes_every_case(&mut self, deadline: u64) -> Result<bool> {
        let cost = |unknown: usize| self.counts[unknown] as f64 / self.unknowns[unknown].weight;
        let open =
            (0..self.counts.len()).filter(|&unknown| self.counts[unknown] > 1 && self.unknowns[unknown].weight > 0.0);
        let Some(unknown) = open.min_by(|&a, &b| cost(a).total_cmp(&cost(b))) else { return Ok(false) };
        let values = self.unknowns[unknown].values[..self.counts[unknown]].to_vec();
        for value in values {
            if self.work > deadline || !self.refutes_before(unknown, value as usize, deadline)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Moves the values that fail past the count, so that restoring the count brings them back.
fn keep_first(values: &mut [u32], count: &mut usize, keep: impl Fn(usize) -> bool) {
    let mut kept = 0;
    for index in 0..*count {
        let is_kept = keep(values[index] as usize);
        values.swap(kept, index);
        kept += usize::from(is_kept);
    }
    *count = kept;
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    proptest! {
        #[test]
        fn a_value_is_refuted_just_if_no_solution_has_it(
            ties in prop::collection::vec((0..5usize, 1..5usize, prop::array::uniform8(0..3u32)), 1..9),
        ) {
            let (mut network, ends) = (Network::default(), |a: usize, step: usize| [a, (a + step) % 5]);
            (0..5).for_each(|_| _ = network.unknown(4));
            ties.iter().for_each(|(a, step, labels)| network.tie(ends(*a, *step), [labels[..4].into(), labels[4..].into()]));
            let holds = |choice: usize| ties.iter().all(|(a, step, labels)| {
                let [a, b] = ends(*a, *step).map(|end| choice >> (2 * end) & 3);
                labels[a] == labels[4 + b]
            });
            let is_consistent = network.settle();
            for value in 0..4 {
                let has_solution = (0..256).any(|rest| holds(4 * rest + value));
                prop_assert_eq!(!is_consistent || network.refutes(0, value, 1 << 30).unwrap(), !has_solution);
            }
        }
    }
}
