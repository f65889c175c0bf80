//! Seeded random curves with divisors over Q on them, aimed at the hard places.

use crate::numbers::*;
use padicheight::{Curve, Error, Padic, Value};
use rug::{Integer, Rational};

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        ((self.0 ^ self.0 >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) % bound
    }

    pub fn within(&mut self, size: i64) -> i64 {
        self.below(2 * size as u64 + 1) as i64 - size
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    pub fn poly(&mut self, length: usize, size: i64) -> Poly {
        (0..length).map(|_| self.within(size).into()).collect()
    }
}

#[derive(Clone)]
pub struct Piece {
    pub u: Poly,
    pub v: Poly,
}

impl Piece {
    pub fn degree(&self) -> i64 {
        self.u.len() as i64 - 1
    }

    pub fn opposite(&self) -> Piece {
        Piece { u: self.u.clone(), v: scale(&self.v, -1) }
    }

    pub fn is_coprime_to(&self, other: &Piece) -> bool {
        !norm(&self.u, &other.u).is_zero()
    }

    /// As a Mumford pair, which has its degree at infinity taken off.
    pub fn text(&self) -> String {
        format!("({}, {})", text(&self.u), text(&self.v))
    }
}

/// Σ n·piece, with the degree made up at infinity.
pub type Divisor = Vec<(i64, Piece)>;

pub fn divisor_text(divisor: &[(i64, Piece)]) -> String {
    divisor.iter().fold("0".into(), |text, (n, piece)| format!("{text} + ({n})*{}", piece.text()))
}

/// The affine divisor of degree zero that two pieces give.
pub fn difference(a: &Piece, b: &Piece) -> Divisor {
    let common = if a.degree() == b.degree() { a.degree() } else { 1 };
    vec![(b.degree() / common, a.clone()), (-a.degree() / common, b.clone())]
}

/// Y² = v² + Π u, so that each u with v is a piece, and the pieces add up to the divisor of y − v.
#[derive(Clone)]
pub struct Sample {
    pub seed: u64,
    pub p: u64,
    pub digits: i64,
    pub genus: usize,
    pub f: Poly,
    pub v: Poly,
    /// At least four, above different x.
    pub pieces: Vec<Piece>,
    pub curve: Curve,
    pub subspace: String,
}

impl std::fmt::Debug for Sample {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let pieces: Vec<String> = self.pieces.iter().map(Piece::text).collect();
        write!(
            out,
            "seed {}: --curve '{}' -p {} --prec {} --subspace '{}' with {pieces:?}",
            self.seed,
            text(&self.f),
            self.p,
            self.digits,
            self.subspace
        )
    }
}

/// What a sample may be.
#[derive(Clone, Copy)]
pub struct Shape {
    pub primes: &'static [u64],
    pub genera: &'static [usize],
    pub odd_degree: bool,
}

pub const SMALL: Shape = Shape { primes: &[3, 3, 5, 7, 11, 13], genera: &[1, 1, 2, 2, 2, 3, 4], odd_degree: false };

impl Sample {
    pub fn new(seed: u64, shape: Shape) -> Sample {
        Self::with_reduction(seed, shape, false)
    }

    /// With bad reduction; or at 2, with any.
    pub fn at_a_bad_prime(seed: u64, shape: Shape) -> Sample {
        Self::with_reduction(seed, shape, true)
    }

    fn with_reduction(seed: u64, shape: Shape, is_bad: bool) -> Sample {
        let mut random = Random(seed);
        let (p, genus) = (random.pick(shape.primes), random.pick(shape.genera));
        std::iter::repeat_with(|| Self::draw(seed, &mut random, p, genus, shape.odd_degree, is_bad))
            .flatten()
            .next()
            .unwrap()
    }

    fn draw(seed: u64, random: &mut Random, p: u64, genus: usize, odd_degree: bool, is_bad: bool) -> Option<Sample> {
        let degree = 2 * genus + if odd_degree { 1 } else { 1 + random.below(2) as usize };
        // With degree 3 there is room for only three pieces, so the leading terms of v² and Π u must cancel.
        let (mut factors, mut left): (Vec<Poly>, _) = (Vec::new(), degree.max(4));
        while left > 0 {
            let size = (1 + random.below(3) as usize).min(left - 3usize.saturating_sub(factors.len()));
            let mut u = [random.poly(size, 30), vec![1.into()]].concat();
            let depth = random.pick(&[1, 1, 2, 3, 7, 20]);
            match (random.below(8), factors.last()) {
                (0, Some(last)) if last.len() == u.len() => u = add(last, &[power(p, depth)]),
                (1, _) if size > 1 => u = add(&mul(&[random.within(5).into(), 1.into()], &u[1..]), &[power(p, depth)]),
                (2, _) if size == 2 => u = vec![power(p, depth) * random.within(4), 0.into(), 1.into()],
                _ => {}
            }
            factors.push(u);
            left -= size;
        }
        let mut v = random.poly(genus + 1, 20);
        match random.below(8) {
            // Beside a Weierstrass point, or at one.
            0 | 1 => {
                v = add(
                    &sub(&v, &divide(&v, &factors[0]).1),
                    &[power(p, random.pick(&[1, 1, 2, 5, 15])) * random.within(2)],
                )
            }
            _ => {}
        }
        let mut lead = Rational::from(random.pick(&[1, 1, -1, 2, 3, -5, p as i64]));
        if is_bad {
            // Near a square the cover splits, and at 2 it may have good reduction. A factor p twists it.
            lead *= power(p, if p == 2 { random.pick(&[0, 2, 2, 2, 3, 9]) } else { random.pick(&[0, 0, 0, 0, 1, 4]) });
            v = scale(&v, power(p, random.pick(&[0, 0, 0, 0, 1, 3])));
        }
        if degree == 3 {
            (v, lead) = (add(&v, &[0.into(), 0.into(), 1.into()]), (-1).into());
        }
        let f = add(&mul(&v, &v), &scale(&factors.iter().fold(vec![1.into()], |product, u| mul(&product, u)), lead));
        let pieces: Vec<Piece> = factors.into_iter().map(|u| Piece { v: divide(&v, &u).1, u }).collect();
        let distinct = (0..pieces.len()).all(|i| (0..i).all(|j| pieces[i].is_coprime_to(&pieces[j])));
        let curve = Curve::parse(&text(&f)).ok().filter(|_| distinct && f.len() == degree + 1)?;
        let is_ordinary = match compute(&curve, "ordinary", &[], &options(&[], p, 1)) {
            Err(Error::Unsupported(_)) if is_bad => has_unit_root(&curve, &options(&[], p, 1)),
            Err(Error::Unsupported(_)) => return None,
            Ok(_) if is_bad && p > 2 => return None,
            answer => answer.unwrap() == Value::Boolean(true),
        };
        let subspace = if is_ordinary && random.below(4) > 0 { "unit-root" } else { "algebraic" }.into();
        let digits = random.pick(&[1, 1, 2, 3, 5, 8, 10, 12, 17, 25]);
        Some(Sample { seed, p, digits, genus, f, v, pieces, curve, subspace })
    }

    /// With a discriminant of a valuation up to some hundreds: a thick node or a deep cluster with a point in it, or two
    /// lines. One in six is a ramified twist.
    pub fn with_deep_clusters(seed: u64, shape: Shape) -> Sample {
        let mut random = Random(seed);
        let (p, genus) = (random.pick(shape.primes), random.pick(shape.genera));
        std::iter::repeat_with(|| Self::draw_deep(seed, &mut random, p, genus)).flatten().next().unwrap()
    }

    fn draw_deep(seed: u64, random: &mut Random, p: u64, genus: usize) -> Option<Sample> {
        let mut factors: Vec<Poly> = (0..2 * genus + 2).map(|_| vec![random.within(30).into(), 1.into()]).collect();
        let (mut v, mut lead) = (random.poly(genus + 2, 9), Rational::from(4));
        let [near, far] = [30, 90].map(|most| power(p, 1 + random.below(most) as i64) * random.pick(&[1, -1, 7, 11]));
        match random.below(5) {
            0 => lead *= near,
            kind => {
                // In genus 1 there is no room for the pair of degree 2.
                factors[0][0] = near;
                factors[1] = if genus > 1 { vec![far, 0.into(), 1.into()] } else { vec![far, 1.into()] };
                factors.truncate(factors.len() - usize::from(genus > 1));
                v.iter_mut().take(if kind == 1 { 2 } else { 1 }).for_each(|c| *c = 0.into());
            }
        }
        if random.below(6) == 0 {
            (v, lead) = (scale(&v, p), lead * p);
        }
        Self::through(seed, random, p, (v, lead), factors)
    }

    /// With a cluster of three or more roots at a depth of up to 20, and points in it and on the way to it. Some share a
    /// piece with a point outside it, and one cluster in three is at infinity.
    pub fn with_points_in_a_cluster(seed: u64, shape: Shape) -> Sample {
        let mut random = Random(seed);
        let (p, genus) = (random.pick(shape.primes), random.pick(shape.genera));
        std::iter::repeat_with(|| Self::draw_cluster(seed, &mut random, p, genus)).flatten().next().unwrap()
    }

    fn draw_cluster(seed: u64, random: &mut Random, p: u64, genus: usize) -> Option<Sample> {
        let (size, depth) = (3 + random.below(genus as u64 - 1) as usize, 2 + random.below(19) as i64);
        let mut root = |index: usize| {
            let level = if index < size { random.pick(&[depth, depth, depth, depth + 3, depth / 2]) } else { 0 };
            vec![power(p, level) * random.within(30), 1.into()]
        };
        let mut factors: Vec<Poly> = (0..2 * genus + 2).map(&mut root).collect();
        for _ in 0..random.below(3) {
            let other = factors.remove(random.pick(&[2, factors.len() - 1]));
            let index = random.below(2) as usize;
            factors[index] = add(&mul(&factors[index], &other), &[power(p, 3 * depth)]);
        }
        let (chosen, last) = (1 + random.below(3) as usize, factors.len() - 1);
        factors.swap(chosen, last);
        let weight = |i: usize| power(p, ((size as i64 - 2 * i as i64).max(0) * depth + 1) / 2);
        let v = (0..genus + 2).map(|i| weight(i) * random.within(9)).collect();
        let lead = Rational::from(random.pick(&[1, 4]));
        let sample = Self::through(seed, random, p, (trim(v), lead), factors)?;
        let (centre, one) = ([random.within(9).into(), 1.into()], [Rational::from(1)]);
        if seed.is_multiple_of(3) { sample.moved(&one, &centre, &one[0]) } else { sample.moved(&centre, &one, &one[0]) }
    }

    /// Y² = v² + lead·Π u, if that is a curve of the degree of the product.
    fn through(
        seed: u64,
        random: &mut Random,
        p: u64,
        (v, lead): (Poly, Rational),
        factors: Vec<Poly>,
    ) -> Option<Sample> {
        let product = factors.iter().fold(vec![1.into()], |product, u| mul(&product, u));
        let (f, genus) = (add(&mul(&v, &v), &scale(&product, lead)), product.len() / 2 - 1);
        let pieces: Vec<Piece> = factors.into_iter().map(|u| Piece { v: divide(&v, &u).1, u }).collect();
        let distinct = (0..pieces.len()).all(|i| (0..i).all(|j| pieces[i].is_coprime_to(&pieces[j])));
        let curve = Curve::parse(&text(&f)).ok().filter(|_| distinct && f.len() == product.len())?;
        let subspace = if has_unit_root(&curve, &options(&[], p, 1)) { "unit-root" } else { "algebraic" }.into();
        Some(Sample { seed, p, digits: random.pick(&[1, 3, 8, 12]), genus, f, v, pieces, curve, subspace })
    }

    /// Two affine divisors with no x in common.
    pub fn divisors(&self) -> [Divisor; 2] {
        let flip = |piece: &Piece, bit: u64| if self.seed >> bit & 1 == 1 { piece.opposite() } else { piece.clone() };
        [difference(&self.pieces[0], &flip(&self.pieces[2], 0)), difference(&flip(&self.pieces[1], 1), &self.pieces[3])]
    }

    pub fn try_run(&self, operation: &str, inputs: &[&str], settings: &[(&str, &str)]) -> Result<Value, Error> {
        compute(
            &self.curve,
            operation,
            inputs,
            &options(&[&[("subspace", &self.subspace[..])], settings].concat(), self.p, self.digits),
        )
    }

    #[track_caller]
    pub fn run(&self, operation: &str, inputs: &[&str], settings: &[(&str, &str)]) -> Value {
        match self.try_run(operation, inputs, settings) {
            Ok(value) => value,
            Err(error) => panic!("{operation} {inputs:?} {settings:?} was refused: {error}; {self:?}"),
        }
    }

    /// A pairing, which must have exactly the digits asked for.
    #[track_caller]
    pub fn pairing(&self, operation: &str, a: &[(i64, Piece)], b: &[(i64, Piece)], settings: &[(&str, &str)]) -> Padic {
        let number = padic(&self.run(operation, &[&divisor_text(a), &divisor_text(b)], settings)).clone();
        assert_eq!(number.precision(), self.digits, "{self:?}");
        number
    }

    #[track_caller]
    pub fn height(&self, a: &[(i64, Piece)], b: &[(i64, Piece)]) -> Rational {
        lift(&self.pairing("local", a, b, &[]))
    }

    #[track_caller]
    pub fn assert_equal(&self, a: &Rational, b: &Rational) {
        assert_congruent(a, b, self.p, self.digits, self);
    }

    pub fn with_digits(&self, digits: i64) -> Sample {
        Sample { digits, ..self.clone() }
    }

    /// The divisor of y − w, less its poles at infinity, as one Mumford pair.
    pub fn principal(&self, random: &mut Random) -> (Poly, Piece) {
        let w = random.poly(self.genus + 1, 9);
        let u = monic(&sub(&mul(&w, &w), &self.f));
        (w.clone(), Piece { u, v: w })
    }

    /// The same curve and pieces in the coordinates x = top/bottom, y = e·Y/bottom^(g+1).
    pub fn moved(&self, top: &[Rational], bottom: &[Rational], e: &Rational) -> Option<Sample> {
        let f = scale(&substitute(&self.f, 2 * self.genus + 2, top, bottom), e.clone().square().recip());
        let v = scale(&substitute(&self.v, self.genus + 1, top, bottom), e.clone().recip());
        let piece = |piece: &Piece| {
            let u = Some(substitute(&piece.u, piece.u.len() - 1, top, bottom)).filter(|u| u.len() == piece.u.len())?;
            Some(Piece { v: divide(&v, &u).1, u: monic(&u) })
        };
        let pieces = self.pieces.iter().map(piece).collect::<Option<_>>()?;
        Some(Sample { curve: Curve::parse(&text(&f)).unwrap(), f, v, pieces, ..self.clone() })
    }

    /// A random change of model. It may be far from minimal at p, and may send points near infinity.
    pub fn randomly_moved(&self, random: &mut Random) -> Sample {
        loop {
            let mut entry =
                || power(self.p, random.pick(&[0, 0, 0, 1, 2, -1, 6])) * random.within(6) / random.pick(&[1, 1, 2, 7]);
            let [a, b, c, d, e]: [Rational; 5] = [0; 5].map(|_| entry());
            if a.clone() * &d != b.clone() * &c
                && !e.is_zero()
                && let Some(moved) = self.moved(&trim(vec![b, a]), &trim(vec![d, c]), &e)
            {
                return moved;
            }
        }
    }
}

pub fn has_unit_root(curve: &Curve, options: &padicheight::Options) -> bool {
    match compute(curve, "subspace", &[], options) {
        Err(Error::Unsupported(message)) if message.contains("Hasse-Witt") || message.contains("not ordinary") => false,
        answer => answer.map(|_| true).unwrap(),
    }
}

/// The value at a divisor of y − w.
pub fn function_value(w: &[Rational], divisor: &[(i64, Piece)]) -> Option<Rational> {
    let factor = |(n, piece): &(i64, Piece)| {
        Some(norm(&sub(&piece.v, w), &piece.u))
            .filter(|value| !value.is_zero())
            .map(|value| rug::ops::Pow::pow(value, *n as i32))
    };
    divisor.iter().map(factor).product()
}

/// A square root of a modulo p^digits, if a is a square unit.
pub fn square_root(a: &Rational, p: u64, digits: i64) -> Option<Integer> {
    let modulus = power(p, digits).into_numer_denom().0;
    let a = a.numer() * a.denom().clone().invert(&modulus).ok()?;
    let start = (1..p).map(Integer::from).find(|y| (y.clone().square() - &a).is_divisible(&p.into()))?;
    Some((0..10).fold(start, |y, _| (y.clone().square() + &a) * (y * 2u32).invert(&modulus).unwrap() % &modulus))
}

/// The seeds of a test: its usual number, or the range in the variable PADICHEIGHT_SEEDS, as in `0..100000`.
pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let range = std::env::var("PADICHEIGHT_SEEDS").ok();
    range
        .and_then(|range| range.split_once("..").map(|(a, b)| a.parse().unwrap()..b.parse().unwrap()))
        .unwrap_or(0..usual)
}

/// Runs cases that say whether they checked anything. It fails if more than so many in a hundred did not.
#[track_caller]
pub fn require_few_skips(percent: usize, checked: impl IntoIterator<Item = bool>) {
    let checked: Vec<bool> = checked.into_iter().collect();
    let (skipped, tried) = (checked.iter().filter(|&&checked| !checked).count(), checked.len());
    println!("{}: {skipped} of {tried} skipped", std::panic::Location::caller());
    assert!(100 * skipped <= percent * tried && skipped < tried, "{skipped} of {tried} were skipped, past {percent}%");
}
