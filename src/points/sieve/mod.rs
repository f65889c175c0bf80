//! The Mordell–Weil sieve. Its [`Congruences`] tie together the reductions of a rational point at several q, its
//! coordinates b at several ℓ, and the zero that it is at each p, which gives b for ℓ = p.

pub mod congruences;
pub mod index;
pub mod network;

use super::methods::plan::Plan;
use super::zeros::locus::{Fate, Locus};
use crate::fields::Padic;
use crate::jacobian::finite::reductions::{FiniteJacobian, primes_from};
use crate::kernel::Matrix;
use crate::runtime::{Result, refuse, threads, watch};
use congruences::{Congruences, ResidueTable, Span, power};
use index::Lattice;
use network::Network;

pub struct SieveSize {
    /// Bounds on q and on ℓ.
    pub q: u64,
    pub ell: u64,
    /// The most elements of a group that is listed, and the most values of an unknown b.
    pub list: u64,
    /// The most work for one zero.
    pub budget: u64,
}

/// What a reader needs to run the sieve again.
pub struct SieveRecord {
    pub q_bound: u64,
    pub primes: Vec<u64>,
    /// Each with the modulus to which b was used.
    pub lattices: Vec<(Lattice, u64)>,
    pub loci: Vec<u64>,
}

/// b = p^k·a modulo a power of p to which it is known.
fn scaled_coordinate(a: &Padic, Congruences { lattice, modulus, .. }: &Congruences) -> u64 {
    (a.lift() * power(lattice.ell, lattice.index)).numer().mod_u(*modulus as u32).into()
}

/// Drops the zeros whose b is not integral, and cuts the modulus to the digits that the others have.
fn use_digits(locus: &mut Locus, Congruences { lattice, modulus, .. }: &mut Congruences) {
    let index = i64::from(lattice.index);
    for zero in locus.zeros.iter_mut().filter(|zero| matches!(zero.fate, Fate::Open | Fate::Point)) {
        let coordinates = &zero.coordinates[lattice.quotient];
        if coordinates.iter().any(|a| a.valuation() + index < 0 && a.valuation() < a.precision()) {
            zero.fate = Fate::NotIntegral;
            continue;
        }
        for a in coordinates {
            *modulus = (*modulus).min(lattice.ell.saturating_pow((a.precision() + index).clamp(0, 64) as u32));
        }
    }
}

fn congruences<'a>(plan: &'a Plan, ells: &[u64], size: &SieveSize) -> Result<Vec<Congruences<'a>>> {
    let one = |index: usize| {
        let (quotient, ell) = (index / ells.len(), ells[index % ells.len()]);
        let serves = |at: &&FiniteJacobian| at.q < size.q && at.exponent(ell) > 0 && plan.is_good(at.q);
        let reductions: Vec<_> = plan.quotients[quotient].reductions.list.iter().filter(serves).collect();
        let lattice = Lattice::new(plan, quotient, ell, &reductions, size.list)?;
        let spans = reductions.iter().filter_map(|at| Span::new(at, &lattice, size.list)).collect();
        Some(Congruences { lattice, modulus: 1, spans })
    };
    Ok(threads::map("sieve", ells.len() * plan.quotients.len(), |index| Result::Ok(one(index)))?
        .into_iter()
        .flatten()
        .collect())
}

/// Removes what zeros it can, until some locus has none open. They are marked with the given number.
pub fn sieve(plan: &Plan, loci: &mut [Locus], size: &SieveSize, number: usize) -> Result<SieveRecord> {
    let is_chabauty = |p: u64| loci.iter().any(|locus| locus.p == p);
    let ells = primes_from(2).take_while(|&ell| ell <= loci.iter().fold(size.ell, |most, locus| most.max(locus.p)));
    let mut all = congruences(plan, &Vec::from_iter(ells), size)?;
    // A prime tells little unless its groups have about as many elements as the curve has points.
    let strength = |q: u64| -> f64 {
        let size = |each @ Congruences { lattice, .. }: &Congruences| {
            (lattice.ell as f64)
                .powi(each.at(q).map_or(0, |span| span.exponent - lattice.torsion - lattice.index) as i32)
        };
        all.iter().map(size).product()
    };
    let primes = primes_from(3).take_while(|&q| q < size.q).filter(|&q| plan.is_good(q));
    let primes: Vec<u64> = primes.filter(|&q| is_chabauty(q) || 2.0 * strength(q) > q as f64).collect();
    for each in &mut all {
        each.spans.retain(|span| primes.contains(&span.at.q));
        each.modulus = each.spans.iter().flat_map(|span| &span.group.orders).fold(1, |most, &order| most.max(order));
        match loci.iter_mut().find(|locus| locus.p == each.lattice.ell) {
            Some(locus) => use_digits(locus, each),
            None => {
                while each.modulus.saturating_pow(each.lattice.generators.len() as u32) > size.list {
                    each.modulus /= each.lattice.ell;
                }
            }
        }
    }
    if loci.iter().all(|locus| locus.open().next().is_some()) {
        let tables = threads::map("sieve", primes.len(), |index| ResidueTable::new(plan, primes[index], &all))?;
        Cases::new(plan, loci, &all, &tables)?.refute(loci, size.budget, number)?;
    }
    let lattices =
        all.into_iter().filter(|each| !each.spans.is_empty() || loci.iter().any(|locus| locus.p == each.lattice.ell));
    let lattices = lattices.map(|each| (each.lattice, each.modulus)).collect();
    Ok(SieveRecord { q_bound: size.q, primes, lattices, loci: loci.iter().map(|locus| locus.p).collect() })
}

/// The unknowns of a rational point. A value of its zero at p, or of its residue at q, has a sign for each quotient in
/// its lowest bits.
struct Cases {
    network: Network,
    signs: usize,
    /// For each locus, whose unknown has its index: the zeros that the point may be.
    zeros: Vec<Vec<usize>>,
}

impl Cases {
    fn new(plan: &Plan, loci: &[Locus], all: &[Congruences], tables: &[ResidueTable]) -> Result<Self> {
        let (mut network, signs) = (Network::default(), 1 << plan.quotients.len());
        let possible = |locus: &Locus| {
            Vec::from_iter((0..locus.zeros.len()).filter(|&i| matches!(locus.zeros[i].fate, Fate::Open | Fate::Point)))
        };
        let zeros: Vec<_> = loci.iter().map(possible).collect();
        zeros.iter().for_each(|zeros| _ = network.unknown(zeros.len() * signs));
        let cases =
            |p: usize| zeros[p].iter().flat_map(move |&i| (0..signs).map(move |sign| (&loci[p].zeros[i], sign)));
        if let Some(most) =
            loci.iter().flat_map(|locus| &locus.zeros).map(|zero| zero.label).max().filter(|&most| most > 0)
        {
            let label = network.unknown(most + 1);
            for p in 0..loci.len() {
                network.tie(
                    [p, label],
                    [cases(p).map(|(zero, _)| zero.label as u32).collect(), (0..=most as u32).collect()],
                );
            }
        }
        // For each set of equations, the unknown that gives b, and the b of each of its values.
        let mut coordinates = |each: &Congruences| -> (usize, Matrix<u64>) {
            let (Lattice { quotient, ell, generators, .. }, modulus) = (&each.lattice, each.modulus);
            let Some(p) = loci.iter().position(|locus| locus.p == *ell) else {
                let rank = generators.len() as u32;
                let digits = |n: u64| (0..rank).map(|i| n / modulus.pow(i) % modulus).collect();
                return (network.unknown(modulus.pow(rank) as usize), (0..modulus.pow(rank)).map(digits).collect());
            };
            let signed = |b: u64, sign: usize| if sign >> quotient & 1 == 1 { modulus - b } else { b };
            let b = |a: &[Padic], sign| a.iter().map(|a| signed(scaled_coordinate(a, each), sign)).collect();
            (p, cases(p).map(|(zero, sign)| b(&zero.coordinates[*quotient], sign)).collect())
        };
        let coordinates: Vec<_> = all.iter().map(&mut coordinates).collect();
        for ResidueTable { q, residues, labels } in tables {
            watch::poll()?;
            let point = network.unknown(residues.len() * signs);
            if let Some(p) = loci.iter().position(|locus| locus.p == *q) {
                let own = residues.iter().flat_map(|&residue| std::iter::repeat_n(residue as u32, signs)).collect();
                network.tie([p, point], [cases(p).map(|(zero, _)| zero.residue as u32).collect(), own]);
            }
            for (index, column) in labels {
                let (each, (unknown, values)) = (&all[*index], &coordinates[*index]);
                let label = |value: usize| column[value / signs][(value % signs) >> each.lattice.quotient & 1];
                network.retain(point, |value| label(value).is_some());
                if let Some(span) = each.at(*q).filter(|span| each.modulus > 1 && !span.group.orders.is_empty()) {
                    let own = (0..residues.len() * signs).map(|value| label(value).unwrap_or(0)).collect();
                    network.tie(
                        [*unknown, point],
                        [values.iter().map(|b| span.label_of_coordinates(each.modulus, b)).collect(), own],
                    );
                }
            }
        }
        Ok(Cases { network, signs, zeros })
    }

    /// The involutions change the signs of a point at will, so one choice of them is enough to refute a zero.
    fn refute(&mut self, loci: &mut [Locus], budget: u64, number: usize) -> Result<()> {
        let (is_consistent, signs) = (self.network.settle(), self.signs);
        // A check of the bounds and of the rank: the points that are known must fit.
        for (p, zeros) in self.zeros.iter().enumerate() {
            for case in (0..zeros.len()).filter(|&case| loci[p].zeros[zeros[case]].fate == Fate::Point) {
                if !is_consistent || self.network.refutes(p, case * signs, 0)? {
                    refuse!(
                        Invalid,
                        "the rank is larger than was given: the sieve would remove a known point; give the true rank, \
                         or as many generators"
                    );
                }
            }
        }
        let mut order: Vec<usize> = (0..loci.len()).collect();
        order.sort_by_key(|&p| loci[p].open().count());
        for (done, p) in order.into_iter().enumerate() {
            watch::report("sieve", done, loci.len())?;
            let mut failures = 0;
            for (case, &index) in self.zeros[p].iter().enumerate() {
                let zero = &mut loci[p].zeros[index];
                if zero.fate != Fate::Open || failures > 1 {
                    continue;
                } else if is_consistent && !self.network.refutes(p, case * signs, budget)? {
                    failures += 1;
                    continue;
                }
                zero.fate = Fate::Sieved(number);
                self.network.retain(p, |value| value / signs != case);
            }
            if failures == 0 {
                break;
            }
        }
        Ok(())
    }
}
