//! A guess of the component group from the clusters of the roots of f. It bears on time alone.
//!
//! At an odd place the dual graph is a double cover of the tree of clusters (Dokchitser, Dokchitser, Maistret and
//! Morgan). Its odd part is an electrical circuit: a cluster of even size and relative depth δ is an edge of resistance
//! 2δ, and a cluster with a child of odd size is earthed. The group has the order of the circuit's determinant.

use super::clusters::Cluster;
use crate::algebra::{Element, Polynomials, Quotients};
use crate::fields::{Hensel, LocalField};
use crate::runtime::{Step, Stop, watch};
use rug::ops::Pow;
use rug::{Integer, Rational};

/// The part of the group that the multiples of some divisors can reach.
pub struct ComponentGroup {
    /// The exponent of the group that the circuits give.
    semistable: Integer,
    /// A guess of the ramification that makes the reduction semistable, which kills the rest of the group.
    ramification: Integer,
    /// The greatest and the least valuation that f has on a component at the end of an edge.
    pub depth: i64,
    least_depth: Option<i64>,
    /// Whether the fibre is two lines, so that any point can have a class outside the identity component.
    pub is_two_lines: bool,
    /// Whether a cluster above 2 is more than a twin, so that the lengths are only near to those of the dual graph.
    pub is_wild: bool,
}

/// The circuit below a vertex. Its resistance to the earth is numerator/denominator, which are not reduced.
#[derive(Clone)]
struct Circuit {
    numerator: Integer,
    denominator: Integer,
    /// The gcd of its edges, and the number of its paths to the earth.
    unit: Integer,
    paths: u32,
}

impl Circuit {
    fn earth() -> Self {
        Circuit { numerator: 0.into(), denominator: 1.into(), unit: 0.into(), paths: 1 }
    }

    /// A fractional length is a whole one over a ramified field.
    fn in_series(self, length: Rational) -> Self {
        let (whole, scale) = length.into_numer_denom();
        Circuit {
            numerator: self.numerator * &scale + &self.denominator * &whole,
            unit: if scale == 1 { self.unit.gcd(&whole) } else { 1.into() },
            denominator: self.denominator * scale,
            ..self
        }
    }

    fn in_parallel(self, other: Circuit) -> Self {
        Circuit {
            denominator: self.denominator * &other.numerator + &self.numerator * other.denominator,
            numerator: self.numerator * other.numerator,
            unit: self.unit.gcd(&other.unit),
            paths: self.paths + other.paths,
        }
    }

    /// Each loop puts the unit into the determinant, and the exponent of the group needs it once.
    fn exponent(&self, determinant: &Integer, loops: u32) -> Integer {
        determinant / self.unit.clone().pow(loops.saturating_sub(1))
    }
}

/// Whether the clusters of even size hold all of so many roots.
fn are_all_even<K: LocalField>(clusters: &[Cluster<K>], roots: usize) -> bool {
    let even = clusters.iter().filter(|cluster| cluster.size % 2 == 0);
    even.map(|cluster| cluster.size * cluster.conjugates()).sum::<usize>() == roots
}

impl ComponentGroup {
    /// The curve is y² = π^content·f, for a primitive form f of degree 2g + 2. The divisors meet these of its clusters.
    pub fn of_clusters<K: LocalField>(k: &K, (content, f): (i64, &[Element<K>]), met: &[&Cluster<K>]) -> Step<Self> {
        let mut found = ComponentGroup::new(false);
        for cluster in met {
            let circuit = found.edge(k, f, cluster, content)?;
            found.close(&circuit);
        }
        Ok(found)
    }

    /// The same where the fibre is two lines, from all the clusters, and whether the divisors meet any.
    pub fn of_two_lines<K: LocalField>(
        k: &K,
        (content, f): (i64, &[Element<K>]),
        clusters: &[Cluster<K>],
        is_any_met: bool,
    ) -> Step<Self> {
        let mut found = ComponentGroup::new(true);
        let circuit = found.vertex(k, f, clusters, content)?;
        if circuit.numerator != 0 {
            // The classes of points on the two lines do not depend on the unit.
            found.semistable.lcm_mut(&circuit.exponent(&circuit.denominator, circuit.paths - u32::from(is_any_met)));
        }
        Ok(found)
    }

    fn new(is_two_lines: bool) -> Self {
        ComponentGroup {
            semistable: 1.into(),
            ramification: 1.into(),
            depth: 0,
            least_depth: None,
            is_two_lines,
            is_wild: false,
        }
    }

    /// Most likely a multiple of the order of the divisors' classes in the component group.
    pub fn order(&self) -> Integer {
        self.semistable.clone() * &self.ramification
    }

    /// On two lines, about the valuation to which f is a square. Otherwise 0.
    pub fn splitting(&self) -> i64 {
        self.least_depth.filter(|_| self.is_two_lines).unwrap_or(0)
    }

    fn reach(&mut self, depth: i64) {
        (self.depth, self.least_depth) = (self.depth.max(depth), self.least_depth.min(Some(depth)).or(Some(depth)));
    }

    /// Notes the loops of a circuit that hangs from the earth.
    fn close(&mut self, circuit: &Circuit) {
        if circuit.numerator != 0 {
            self.semistable.lcm_mut(&circuit.exponent(&circuit.numerator, circuit.paths));
        }
    }

    /// The circuit below the component on which f is π^depth times the given primitive form, with these clusters.
    fn vertex<K: LocalField>(&mut self, k: &K, f: &[Element<K>], clusters: &[Cluster<K>], depth: i64) -> Step<Circuit> {
        let mut edges = Vec::new();
        for cluster in clusters {
            edges.extend(std::iter::repeat_n(self.edge(k, f, cluster, depth)?, cluster.conjugates()));
        }
        Ok(self.joined(edges, are_all_even(clusters, f.len() - 1)))
    }

    /// The circuit below a vertex with these edges, and whether they hold all of its roots in clusters of even size.
    fn joined(&mut self, edges: Vec<Circuit>, are_all_even: bool) -> Circuit {
        if are_all_even && edges.iter().all(|edge| edge.numerator != 0) {
            return edges.into_iter().reduce(Circuit::in_parallel).unwrap_or_else(Circuit::earth);
        }
        edges.iter().for_each(|edge| self.close(edge));
        Circuit::earth()
    }

    /// The edge from such a component to a cluster, with the circuit below it.
    fn edge<K: LocalField>(&mut self, k: &K, f: &[Element<K>], cluster: &Cluster<K>, depth: i64) -> Step<Circuit> {
        watch::poll()?;
        let (roots, size) = (cluster.factor(k, f)?, cluster.size as i64);
        self.is_wild |= size > 2 && k.prime() == 2;
        let (length, below) = match cluster.residue_disc(k).filter(|_| size > 2) {
            Some(first) => match cluster.enclosing_disc(k, std::slice::from_ref(&roots))? {
                Some(disc) => {
                    let (inner, depth) = (disc.zoomed(k, &roots), depth + size * disc.depth);
                    (Rational::from(2 * disc.depth), self.vertex(k, &inner, &Cluster::all(k, &inner)?, depth)?)
                }
                None => self.fractional(k, &first.zoomed(k, &roots), depth + size)?,
            },
            // The roots are taken to be equidistant, as two are. Above 2, the twin of a branch point has the depth v(4).
            None => {
                let pairs = cluster.conjugates() as i64 * size * (size - 1) / 2;
                let four = if size == 2 { 4 * k.valuation_of_two() } else { 0 };
                let distances = (discriminant_valuation(k, &roots)? - four * pairs).max(0);
                self.reach(depth + size * distances / (2 * pairs));
                (Rational::from((distances, pairs)), Circuit::earth())
            }
        };
        if depth % 2 == 1 || size > 2 {
            self.ramification.lcm_mut(&(length.denom().clone() * 2));
        }
        Ok(if size % 2 == 0 { below.in_series(length) } else { Circuit::earth() })
    }

    /// The length of the edge to a cluster of a depth below 1, and the circuit below it. Its monic polynomial is given on
    /// the disc of depth 1, where f is π^depth times that. The roots outside that disc are taken to have one valuation,
    /// and to be equidistant but for conjugate twins.
    fn fractional<K: LocalField>(&mut self, k: &K, roots: &[Element<K>], depth: i64) -> Step<(Rational, Circuit)> {
        let (content, form) = (k.content(roots)?, k.primitive(roots)?);
        let inner = k.lift_factor(&form, &k.residue_field().monic(&k.reduction(&form)?)?)?;
        let (size, central) = (roots.len() as i64 - 1, inner.len() as i64 - 1);
        if size == central {
            return Err(Stop::TooFewDigits);
        }
        let (rise, mut edges) = (Rational::from((-content, size - central)), Vec::new());
        let mut excess =
            rise.clone() * (size * (size - 1) - central * (central - 1)) + discriminant_valuation(k, roots)?;
        if central > 1 {
            let below = self.vertex(k, &inner, &Cluster::all(k, &inner)?, depth + content)?;
            edges.extend((central % 2 == 0).then(|| below.in_series(rise.clone() * 2)));
            excess -= discriminant_valuation(k, &inner)?;
        }
        let twins = rise.denom().to_i64().filter(|twins| excess > 0 && 2 * twins <= size - central).unwrap_or(0);
        let mut deepest = depth - rise.clone() * size;
        if twins > 0 {
            // Rational divisors see conjugate edges as one.
            edges.push(Circuit::earth().in_series(excess.clone() / (twins * twins)));
            deepest += excess / twins;
        }
        if twins > 0 || central < 2 {
            self.reach(deepest.to_f64() as i64);
        }
        self.ramification.lcm_mut(&(rise.denom().clone() * 2));
        Ok(((1 - rise) * 2, self.joined(edges, central % 2 == 0 && size == central + 2 * twins)))
    }
}

/// Of a monic polynomial.
fn discriminant_valuation<K: LocalField>(k: &K, a: &[Element<K>]) -> Step<i64> {
    k.valuation(&k.norm(&k.derivative(a), a)?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::{Field, reversed};
    use crate::fields::{Ball, Qp};
    use crate::kernel::Big;

    /// For the product of the x − a and of the (x − a)² − p^n, with a point in the disc of each of the latter or in none.
    fn guess(simple: &[i64], twins: &[(i64, i64)], meets: bool) -> ComponentGroup {
        let k = Qp::<Big>::new(&11.into(), 300);
        let line = |a: i64| vec![k.integer(-a), k.one()];
        let twin = |&(a, n): &(i64, i64)| k.poly_sub(&k.poly_power(&line(a), 2), &[k.shift(&k.one(), n)]);
        let factors = simple.iter().map(|&a| line(a)).chain(twins.iter().map(twin));
        let f = factors.fold(vec![k.one()], |product, factor| k.poly_mul(&product, &factor));
        let forms: Vec<_> = twins.iter().map(|&(a, _)| line(if meets { a } else { 9 })).collect();
        let reached = |view: fn(&[Ball]) -> Vec<Ball>| {
            let clusters = Cluster::all(&k, &view(&f)).unwrap();
            let is_met = |cluster: &&Cluster<_>| forms.iter().any(|form| cluster.meets(&k, &view(form)).unwrap());
            let met: Vec<_> = clusters.iter().filter(is_met).collect();
            match simple {
                [] => ComponentGroup::of_two_lines(&k, (0, &view(&f)), &clusters, meets).unwrap(),
                _ => ComponentGroup::of_clusters(&k, (0, &view(&f)), &met).unwrap(),
            }
        };
        // In the coordinate 1/x, the twin at 0 lies at infinity.
        let finite = reached(<[_]>::to_vec);
        assert_eq!(reached(reversed).order(), finite.order());
        finite
    }

    /// By PARI's genus2red, the groups are Z/n for one node, Z/60 × Z/6 for these two, and Z/47 and Z/94 × Z/2 for three.
    #[test]
    fn nodes_in_genus_two_have_their_known_groups() {
        assert_eq!(guess(&[1, 2, 3, 4], &[(0, 199)], true).order(), 199);
        assert_eq!(guess(&[1, 2, 3, 4], &[(0, 199)], true).depth, 199);
        assert_eq!(guess(&[1, 2, 3, 4], &[(0, 199)], false).depth, 0);
        assert_eq!(guess(&[2, 3], &[(0, 12), (1, 30)], true).order(), 60);
        assert_eq!(guess(&[], &[(0, 3), (1, 4), (2, 5)], false).order(), 47);
        assert_eq!(guess(&[], &[(0, 6), (1, 8), (2, 10)], true).order(), 188 / 2);
        assert_eq!(guess(&[], &[(0, 66), (1, 66), (2, 66)], false).order(), 3);
    }

    /// A cluster of depth ½ ends a path of length 1. It holds two twins of the depth 20, which are loops of length 39, or
    /// one of the depth 61/2 and two simple roots. Over the ramified field, the first make one loop of length 2 + 39.
    #[test]
    fn twins_are_found_in_a_cluster_of_fractional_depth() {
        let k = Qp::<Big>::new(&11.into(), 300);
        let (power, pair) = (|n| k.shift(&k.one(), n), [k.integer(-11), k.zero(), k.one()]);
        let conjugate = k.poly_sub(&k.poly_mul(&pair, &pair), &[power(41)]);
        let central = k.poly_mul(&pair, &[power(61), k.zero(), k.one()]);
        for (cluster, thickness) in [(conjugate, 39 + 2), (central, 60)] {
            let f = k.poly_mul(&cluster, &[k.integer(2), k.integer(3), k.one()]);
            let clusters = Cluster::all(&k, &f).unwrap();
            let order = ComponentGroup::of_clusters(&k, (0, &f), &[&clusters[0]]).unwrap().order();
            assert!(order.is_divisible_u(thickness) && order <= 8 * thickness, "{order}");
        }
    }

    /// Four roots at the depth 2 hold twins of the thicknesses 5 and 7 there, so the third path has the length 4.
    #[test]
    fn a_cluster_of_four_is_a_third_path() {
        let group = guess(&[1, 2], &[(0, 9), (121, 11)], true);
        assert!(!group.is_two_lines && group.semistable == 5 * 7 + 7 * 4 + 4 * 5);
    }
}
