//! What `--explain` shows of a proof that a list of points is complete.

use crate::api::Value;
use crate::curve::Summand;
use crate::fields::Number;
use crate::fields::Padic;
use crate::jacobian::classes::{Cover, OddClass, binary_form};
use crate::jacobian::endomorphisms::Endomorphism;
use crate::points::methods::plan::{Chabauty, Quotient};
use crate::points::proof::Proof;
use crate::points::sieve::SieveRecord;
use crate::points::sieve::index::Lattice;
use crate::points::zeros::locus::{Fate, Locus, Zero};
use rug::Rational;

fn list<T>(items: impl IntoIterator<Item = T>, show: impl Fn(T) -> Value) -> Value {
    Value::List(items.into_iter().map(show).collect())
}

/// Polynomials and binary forms are listed from the constant term up.
pub fn coefficients(form: &[Number]) -> Value {
    list(form, |c| Value::rational(c.centre()))
}

/// That of the one function, or a list for several.
fn value(entries: &[Rational]) -> Value {
    if let [only] = entries { Value::rational(only) } else { list(entries, Value::rational) }
}

fn matrix(rows: &[Vec<Number>]) -> Value {
    Value::Matrix(rows.iter().map(|row| coefficients(row)).collect())
}

pub fn endomorphism(each: &Endomorphism) -> Vec<(&'static str, Value)> {
    let (correspondence, action) = (&each.correspondence, &each.correspondence.action);
    let factor = |(factor, n): &(Vec<_>, i64)| {
        Value::record([("factor", coefficients(factor)), ("exponent", Value::rational(n))])
    };
    vec![
        ("A", matrix(&action.holomorphic)),
        ("B", matrix(&action.mixed)),
        ("U", list(&correspondence.polynomial, |c| coefficients(c))),
        ("R_squared", list(&each.factors, factor)),
    ]
}

fn map(cover: &Cover) -> Value {
    Value::record([("top", coefficients(&cover.top)), ("bottom", coefficients(&cover.bottom))])
}

/// A Mumford pair on y² = F, or a point at infinity by its slope.
fn summand(summand: &Summand) -> Value {
    match summand.piece() {
        Some(piece) => Value::record([("u", coefficients(&piece.u)), ("v", coefficients(&piece.v))]),
        None => Value::record([("slope", coefficients(summand.ordinates()))]),
    }
}

fn classes(classes: &[OddClass]) -> Value {
    let term = |(own, n): &(_, _)| Value::record([("times", Value::rational(n)), ("divisor", summand(own))]);
    list(classes, |class| list(&class.0, term))
}

fn quotient(quotient: &Quotient) -> Value {
    Value::record([
        ("F", coefficients(&binary_form(&quotient.charts[0]))),
        ("generators", classes(&quotient.generators)),
        ("weight", Value::rational(quotient.weight)),
    ])
}

fn zero(proof: &Proof, zero: &Zero) -> Value {
    let fate = match zero.fate {
        Fate::Open => "left".into(),
        Fate::Point => "point".into(),
        Fate::OtherRational => "rational, but no point that is sought".into(),
        Fate::BranchPoint => "irrational branch point".into(),
        Fate::TooLarge => "too large for finite order".into(),
        Fate::NotIntegral => "coordinates not integral".into(),
        Fate::Sieved(index) => format!("sieve {}", index + 1),
    };
    Value::record([
        ("ball", zero.ball.clone().into()),
        ("count", Value::rational(zero.count)),
        ("values", list(proof.values.of_label(zero.label), |each| value(each))),
        ("coordinates", zero.coordinates.clone().into()),
        ("fate", Value::Text(fate)),
        ("name", list(zero.name.iter().flat_map(|u| [&u.x, &u.z]), Value::rational)),
    ])
}

fn locus(proof: &Proof, locus: &Locus) -> Value {
    let ball = |c: &Padic| Value::List(vec![Value::rational(c.lift()), Value::rational(c.precision())]);
    let function = |(series, tail): &(Vec<Padic>, i64)| {
        Value::record([("series", list(series, ball)), ("tail_bound", Value::rational(tail))])
    };
    let disc = |(&residue, functions): (&u64, &Vec<_>)| {
        let zeros = locus.zeros.iter().filter(|each| each.residue == residue);
        let name = if residue == locus.p { Value::Text("inf".into()) } else { Value::rational(residue) };
        Value::record([
            ("u", name),
            ("zeros", list(zeros, |each| zero(proof, each))),
            ("functions", list(functions, function)),
        ])
    };
    Value::record([
        ("p", Value::rational(locus.p)),
        ("digits", Value::rational(locus.digits)),
        ("discs", list(locus.residues.iter().zip(&locus.functions), disc)),
    ])
}

fn sieve(record: &SieveRecord) -> Value {
    let bounds = |(at, modulus): &(Lattice, u64)| {
        let halves = |base| Value::record([("base", summand(base)), ("generators", classes(&at.generators))]);
        Value::record([
            ("factor", Value::rational(at.quotient + 1)),
            ("l", Value::rational(at.ell)),
            ("torsion_exponent", Value::rational(at.torsion)),
            ("index_exponent", Value::rational(at.index)),
            ("modulus", Value::rational(modulus)),
            ("halves", list(&at.base, halves)),
        ])
    };
    Value::record([
        ("p", list(&record.loci, Value::rational)),
        ("q", list(&record.primes, Value::rational)),
        ("index_primes_below", Value::rational(record.q_bound)),
        ("bounds", list(&record.lattices, bounds)),
    ])
}

pub fn details(proof: &Proof) -> Vec<(&'static str, Value)> {
    let plan = &proof.plan;
    let method = match plan.method {
        Chabauty::Coleman if plan.covers.len() == 1 => "Chabauty-Coleman",
        Chabauty::Coleman => "Chabauty-Coleman on a quotient",
        Chabauty::Rational => "quadratic Chabauty for rational points",
        Chabauty::Endomorphisms => "quadratic Chabauty with endomorphisms",
        Chabauty::Integral => "quadratic Chabauty for integral points",
    };
    let set = |(q, set): &(_, Vec<_>)| {
        Value::record([("q", Value::rational(q)), ("values", list(set, |each: &Vec<_>| value(each)))])
    };
    let mut details = vec![
        ("method", Value::Text(method.into())),
        ("model", coefficients(&binary_form(plan.model.equation()))),
        ("x", map(&plan.model.back)),
        ("u", map(&plan.covers[0])),
        ("factors", list(&plan.quotients, quotient)),
        ("local_heights", list(&proof.values.sets, set)),
        ("loci", list(&proof.loci, |each| locus(proof, each))),
        ("sieves", list(&proof.sieves, sieve)),
    ];
    if let Some(origin) = &proof.values.origin {
        let with_offset = |(each, terms): (_, &Vec<(Rational, Rational)>)| {
            let offset =
                list(terms, |(n, r)| Value::record([("times", Value::rational(n)), ("log", Value::rational(r))]));
            Value::record(endomorphism(each).into_iter().chain([("offset", offset)]))
        };
        details.push(("endomorphisms", list(plan.endomorphisms.iter().zip(&proof.values.offsets), with_offset)));
        details.push(("origin", Value::rational(origin)));
    }
    let forms = &proof.known.annihilator.0;
    details.extend((!forms.is_empty()).then(|| ("annihilator", list(forms, |form| coefficients(form)))));
    details.push(("covers", list(&plan.covers, |cover| coefficients(&binary_form(&cover.target)))));
    details.extend(proof.bound.as_ref().map(|bound| ("size_bound", Value::rational(bound))));
    details
}
