//! Seeded random curves with points over number fields.

use crate::laws::generate::*;
use crate::numbers::*;
use padicheight::{Error, Options, Value};
use rug::Rational;

/// A monic polynomial, the primes to try, and an automorphism.
pub type Field = (&'static [i64], &'static [u64], Option<&'static str>);

/// Among them are inert, split, tame and wild primes, and
/// power bases that do not generate the integers.
pub const FIELDS: [Field; 12] = [
    (&[1, 0, 1], &[2, 3, 5, 7], Some("-a")),
    (&[-7, 0, 1], &[2, 3, 7], Some("-a")),
    (&[-125, 0, 1], &[2, 3, 5], Some("-a")),
    (&[1, 1, 1], &[2, 3, 5], Some("-a - 1")),
    (&[27, 0, 1], &[2, 3, 7], Some("-a")),
    (&[-2, 0, 0, 1], &[2, 3, 5, 7], None),
    (&[1, -3, 0, 1], &[2, 3, 5], Some("a^2 - 2")),
    (&[3, 3, 0, 1], &[3, 5], None),
    (&[8, -2, 1, 1], &[2, 3], None),
    (&[1, 1, 1, 1, 1], &[3, 5, 11], Some("a^2")),
    (&[1, 0, 0, 0, 1], &[2, 3, 7], Some("a^3")),
    (&[9, 0, 3, 0, 0, 0, 1], &[3], Some("-a")),
];

pub fn element(a: &[Rational]) -> String {
    format!("({})", text(a).replace('x', "a"))
}

/// y² = v² + c·Π(x − x_i), so that each (x_i, v(x_i)) is a point.
#[derive(Clone)]
pub struct FieldSample {
    pub modulus: Poly,
    pub automorphism: Option<&'static str>,
    pub p: u64,
    pub digits: i64,
    genus: usize,
    pub roots: Vec<Poly>,
    v: Vec<Poly>,
    lead: Poly,
    pub subspace: &'static str,
}

/// A request, all in text.
#[derive(Clone, Debug)]
pub struct Problem {
    pub field: String,
    pub curve: String,
    pub points: Vec<String>,
    pub trace: String,
    pub p: u64,
    pub digits: i64,
    pub subspace: &'static str,
}

impl Problem {
    pub fn options(&self, settings: &[(&str, &str)]) -> Options {
        options(&[&[("field", &self.field[..]), ("subspace", self.subspace)], settings].concat(), self.p, self.digits)
    }

    pub fn try_run(&self, operation: &str, inputs: &[&str], settings: &[(&str, &str)]) -> Result<Value, Error> {
        let options = self.options(settings);
        compute(&padicheight::Session::default().curve_for(&self.curve, &options)?, operation, inputs, &options)
    }

    pub fn holds(&self, point: &str) -> bool {
        let curve = padicheight::Session::default().curve_for(&self.curve, &self.options(&[]));
        curve.and_then(|curve| curve.divisor(&format!("{point} - {point}"))).is_ok()
    }

    pub fn difference(&self, i: usize, j: usize) -> String {
        format!("{} - {}", self.points[i], self.points[j])
    }

    #[track_caller]
    pub fn height(&self, first: &str, second: &str) -> Rational {
        let value = self.try_run("local", &[first, second], &[("trace", &self.trace)]);
        let value = value.unwrap_or_else(|error| panic!("{error}: {first}, {second}, {self:?}"));
        assert_eq!(padic(&value).precision(), self.digits, "{self:?}");
        lift(padic(&value))
    }

    #[track_caller]
    pub fn usual_height(&self) -> Rational {
        self.height(&self.difference(0, 1), &self.difference(2, 3))
    }

    #[track_caller]
    pub fn assert_equal(&self, a: &Rational, b: &Rational) {
        assert_congruent(a, b, self.p, self.digits, self);
    }

    pub fn with_generator(&self, a: &str) -> Problem {
        let replaced = |text: &String| text.replace('a', &format!("({a})"));
        let points = self.points.iter().map(replaced).collect();
        Problem { curve: replaced(&self.curve), points, trace: replaced(&self.trace), ..self.clone() }
    }
}

impl FieldSample {
    /// With `is_good`, p is odd and the reduction is good at every place. Otherwise it is whatever is drawn.
    pub fn new(seed: u64, is_good: bool) -> FieldSample {
        Self::among(&FIELDS, seed, is_good)
    }

    /// The first of a run of samples that meets a hypothesis.
    pub fn such_that(
        hypothesis: fn(&FieldSample) -> bool,
        draw: impl Fn(u64) -> FieldSample,
        seed: u64,
    ) -> FieldSample {
        (0..1000).map(|index| draw(seed + (index << 32))).find(hypothesis).unwrap()
    }

    pub fn among(fields: &[Field], seed: u64, is_good: bool) -> FieldSample {
        let mut random = Random(seed);
        loop {
            let (modulus, primes, automorphism) = random.pick(fields);
            let (p, genus) = (random.pick(primes), random.pick(&[1, 1, 2]));
            let (degree, digits) = (modulus.len() - 1, random.pick(&[1, 2, 4, 7]));
            let count = (2 * genus + 1 + random.below(2) as usize).max(4);
            let mut draw = |count: usize| (0..count).map(|_| trim(random.poly(degree, 4))).collect::<Vec<_>>();
            let (roots, v, lead) = (draw(count), draw(genus + 1), draw(1).remove(0));
            let (modulus, lead) =
                (modulus.iter().map(|&c| c.into()).collect(), scale(&lead, if p == 2 { 4 } else { 1 }));
            let mut sample =
                FieldSample { modulus, automorphism, p, digits, genus, roots, v, lead, subspace: "unit-root" };
            let is_generic = |i: usize| !sample.ordinate(i).is_empty() && !sample.roots[..i].contains(&sample.roots[i]);
            let problem = sample.problem();
            match problem.try_run("ordinary", &[], &[]) {
                _ if !(0..count).all(is_generic) || sample.lead.is_empty() || is_good && p == 2 => continue,
                Err(Error::Invalid(_)) => continue,
                Err(Error::Unsupported(_)) if is_good => continue,
                Err(Error::Unsupported(_)) | Ok(_) => {}
                Err(error) => panic!("{error}: {problem:?}"),
            }
            let curve = padicheight::Session::default().curve_for(&problem.curve, &problem.options(&[])).unwrap();
            if !has_unit_root(&curve, &problem.options(&[("prec", "1")])) {
                sample.subspace = "algebraic";
            }
            return sample;
        }
    }

    pub fn ordinate(&self, i: usize) -> Poly {
        self.v.iter().rev().fold(Vec::new(), |sum, c| divide(&add(&mul(&sum, &self.roots[i]), c), &self.modulus).1)
    }

    pub fn problem(&self) -> Problem {
        self.moved(["1", "0", "0", "1", "1"])
    }

    /// In the coordinates x = (aX + b)/(cX + d), y = eY/(cX + d)^(g+1).
    pub fn moved(&self, [a, b, c, d, e]: [&str; 5]) -> Problem {
        let (top, bottom, g) = (format!("({a}*x + {b})"), format!("({c}*x + {d})"), self.genus);
        let terms = self.v.iter().enumerate().map(|(i, v)| format!("{}*{top}^{i}*{bottom}^{}", element(v), g + 1 - i));
        let factors: String = self.roots.iter().map(|root| format!("*({top} - {}*{bottom})", element(root))).collect();
        let (v, lead) = (terms.collect::<Vec<_>>().join(" + "), element(&self.lead));
        let curve = format!("(({v})^2 + {lead}{factors}*{bottom}^{})/{e}^2", 2 * g + 2 - self.roots.len());
        let point = |i: usize| {
            let root = element(&self.roots[i]);
            let x = format!("(({d}*{root} - {b})/({a} - {c}*{root}))");
            format!("({x}, {}*({c}*{x} + {d})^{}/{e})", element(&self.ordinate(i)), g + 1)
        };
        let (field, trace) = (element(&self.modulus), element(&add(&self.roots[0], &[1.into()])));
        let points = (0..self.roots.len()).map(point).collect();
        Problem { field, curve, points, trace, p: self.p, digits: self.digits, subspace: self.subspace }
    }
}
