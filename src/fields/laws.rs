//! One suite of laws, run on every field. A new field adds a line to `suites!`.

use super::local::Place;
use super::{
    FieldPlace, FiniteField, HasPrecision, INFINITE, LocalField, Number, Numbers, PrimeField, Product, Qp, number_field,
};
use crate::algebra::{Element, Field, Polynomials};
use crate::kernel::{Big, Montgomery, Ring};
use crate::runtime::Stop;
use proptest::prelude::*;
use rug::ops::Pow;
use rug::{Integer, Rational};

/// The coefficients of an element, in the powers of a generator.
type Draw = [i64; 4];

fn draw() -> impl Strategy<Value = Draw> {
    prop::array::uniform4(prop_oneof![-3..4i64, -1_000_000..1_000_000i64])
}

fn element<K: Field>(k: &K, generator: &Element<K>, draw: Draw) -> Element<K> {
    k.evaluate(&draw.map(|n| k.integer(n)), generator)
}

fn differ<K: Field>(k: &K, a: &Element<K>, b: &Element<K>) -> bool {
    k.certify_nonzero(&mut k.sub(a, b))
}

/// Two balls that are both too wide cannot differ, so they must also have half of the working precision.
fn agree<K: LocalField>(k: &K, a: &Element<K>, b: &Element<K>) -> bool {
    !differ(k, a, b) && a.precision().min(b.precision()) >= k.digits() / 2
}

fn field_laws<K: Field>(k: &K, [a, b, c]: &[Element<K>; 3]) {
    assert!(differ(k, &k.one(), &k.zero()) && k.is_zero(&k.zero()));
    assert!(matches!(k.inverse(&k.zero()), Err(Stop::DivisionByZero)));
    for (left, right) in [
        (k.add(a, b), k.add(b, a)),
        (k.mul(a, b), k.mul(b, a)),
        (k.add(&k.add(a, b), c), k.add(a, &k.add(b, c))),
        (k.mul(&k.mul(a, b), c), k.mul(a, &k.mul(b, c))),
        (k.mul(a, &k.add(b, c)), k.dot([(a, b), (a, c)].into_iter())),
        (k.sub(a, b), k.add(a, &k.neg(b))),
        (k.evaluate(&[k.zero(), a.clone()], &k.one()), k.centre(a)),
        (k.power(a, &3.into()), k.mul(a, &k.mul(a, a))),
    ] {
        assert!(!differ(k, &left, &right) && differ(k, &k.add(&left, &k.one()), &right));
    }
    if k.certify_nonzero(&mut a.clone()) {
        assert!(!differ(k, &k.mul(a, &k.inverse(a).unwrap()), &k.one()));
    }
}

fn finite_laws<K: FiniteField>(k: &K, elements: &[Element<K>; 3]) {
    field_laws(k, elements);
    let [a, b, _] = elements;
    assert!(k.power(a, &k.size()) == *a);
    let [first, second] = [a, b].map(|root| vec![k.neg(root), k.one()]);
    let product = k.poly_mul(&k.poly_power(&first, 4), &second);
    assert!(k.radical(&product).unwrap() == if a == b { first } else { k.poly_mul(&first, &second) });
    assert!(k.roots(&k.crowded_part(&product, 4).unwrap()).unwrap() == [a.clone()]);
    assert!((k.crowded_part(&product, 5).unwrap().len() > 1) == (a == b));
    assert!(k.irreducible_factors(&product).unwrap().len() == if a == b { 1 } else { 2 });
}

fn global_laws(k: &Numbers, prime: &impl Place, elements: &[Number; 3]) {
    field_laws(k, elements);
    let ([a, b, _], residues) = (elements, prime.residue_field());
    let valuation = |a: &Number| prime.valuation(a).unwrap();
    let reduce = |a: &Number| prime.reduce(a).ok();
    assert_eq!(valuation(&prime.uniformiser()), 1);
    assert_eq!(valuation(&k.mul(a, b)), (valuation(a) + valuation(b)).min(INFINITE));
    assert!(valuation(&k.add(a, b)) >= valuation(a).min(valuation(b)));
    assert!(reduce(&k.inverse(&prime.uniformiser()).unwrap()).is_none());
    let (x, y) = (reduce(a).unwrap(), reduce(b).unwrap());
    assert!(reduce(&k.mul(a, b)) == Some(residues.mul(&x, &y)) && reduce(&k.add(a, b)) == Some(residues.add(&x, &y)));
    assert!(valuation(&k.sub(a, &prime.lift(&x))) > 0);
}

fn valuation_laws<K: LocalField>(k: &K, a: &Element<K>, b: &Element<K>, shift: i64) {
    let valuation = |a: &Element<K>| k.valuation(a).unwrap();
    assert_eq!(valuation(&k.uniformiser()), 1);
    assert_eq!(valuation(&k.big_integer(k.residue_characteristic())), k.ramification_index());
    assert_eq!(valuation(&k.mul(a, b)), valuation(a) + valuation(b));
    assert!(k.least_valuation(&k.add(a, b)) >= valuation(a).min(valuation(b)));
    assert!(agree(k, &k.shift(&k.shift(a, shift), 1 - shift), &k.mul(a, &k.uniformiser())));
    assert!(agree(k, &k.import(&k.export(a, k.digits())), a));
    let (n, unit) = k.split(a).unwrap();
    assert!(valuation(&unit) == 0 && agree(k, &k.shift(&unit, n), a));
}

fn reduction_laws<K: LocalField>(k: &K, a: &Element<K>, b: &Element<K>) {
    let (residues, reduce) = (k.residue_field(), |a: &Element<K>| k.reduce(a).unwrap());
    assert!(reduce(&k.mul(a, b)) == residues.mul(&reduce(a), &reduce(b)));
    assert!(reduce(&k.add(a, b)) == residues.add(&reduce(a), &reduce(b)));
    assert!(k.least_valuation(&k.sub(a, &k.lift(&reduce(a)))) > 0);
    assert!(k.reduce(&k.shift(&k.one(), -1)).is_err() && k.reduce(&k.add_error(a, 0)).is_err());
}

fn logarithm_and_trace_laws<K: LocalField>(k: &K, a: &Element<K>, b: &Element<K>) {
    let log_p = k.integer(17);
    let log = |a: &Element<K>| Product::ratio(k, a, &k.one()).unwrap().log(k, &log_p).unwrap();
    assert!(agree(k, &log(&k.mul(a, b)), &k.add(&log(a), &log(b))));
    assert!(agree(k, &log(&k.big_integer(k.residue_characteristic())), &log_p));
    // log(1 + z) = z + O(z²/2).
    let z = k.shift(&k.split(a).unwrap().1, 3);
    assert!(k.least_valuation(&k.sub(&log(&k.add(&k.one(), &z)), &z)) >= 6 - k.ramification_index());

    let trace = |a: &Element<K>| k.absolute_trace(a, 3).lift();
    let modulus = k.residue_characteristic().clone().pow(3);
    assert!((trace(&k.add(a, b)) - trace(a) - trace(b)).numer().is_divisible(&modulus));
    let residue_degree = k.residue_field().size().remove_factor(k.residue_characteristic()).1;
    assert_eq!(trace(&k.one()), Rational::from(k.ramification_index() * i64::from(residue_degree)));
}

/// An operation on balls holds its value at other points of them.
fn enclosure_laws<K: LocalField>(k: &K, [a, b, c]: &[Element<K>; 3], precisions: [i64; 2]) {
    let (x, y) = (k.shift(a, -2), b);
    let ball = |exact: &Element<K>, n: i64| k.add_error(&k.add(exact, &k.shift(c, n)), n);
    let (wide_x, wide_y) = (ball(&x, precisions[0]), ball(y, precisions[1]));
    assert!(wide_x.precision() <= precisions[0] && !differ(k, &wide_x, &x));
    for operation in [K::add, K::sub, K::mul, |k: &K, x: &_, y: &_| k.dot([(x, y), (y, y)].into_iter())] {
        assert!(!differ(k, &operation(k, &wide_x, &wide_y), &operation(k, &x, y)));
    }
    for operation in [K::inverse, K::log] {
        match operation(k, &wide_x) {
            Ok(value) => assert!(!differ(k, &value, &operation(k, &x).unwrap())),
            Err(stop) => assert!(matches!(stop, Stop::TooFewDigits) && !k.certify_nonzero(&mut wide_x.clone())),
        }
    }
}

fn local_laws<K: LocalField>(k: &K, draws: [Draw; 3], precisions: [i64; 2]) {
    let elements = draws
        .map(|draw| element(k, &k.add(&k.uniformiser(), &k.lift(&k.residue_field().numbered(draw[1] as u64))), draw));
    field_laws(k, &elements);
    // Each has its valuation drawn below 3, whatever the coefficients.
    let nonzero = [0, 1, 2].map(|i| k.shift(&k.add(&k.one(), &k.shift(&elements[i], 1)), draws[i][0].rem_euclid(3)));
    let [a, b] = [k.neg(&nonzero[0]), k.times(&nonzero[1], 11)];
    valuation_laws(k, &a, &b, precisions[0]);
    reduction_laws(k, &elements[0], &elements[1]);
    logarithm_and_trace_laws(k, &a, &b);
    enclosure_laws(k, &[a, b, elements[2].clone()], precisions);
}

macro_rules! suites {
    ($($name:ident: $primes:expr, |$p:ident, $draws:ident, $precisions:pat_param| $laws:expr;)*) => {
        proptest! {$(
            #[test]
            fn $name(
                $p in prop::sample::select(Vec::<u64>::from($primes)),
                $draws in prop::array::uniform3(draw()),
                precisions in prop::array::uniform2(-2..12i64),
            ) {
                let $precisions = precisions;
                $laws;
            }
        )*}
    };
}

/// Unramified, tame, wild, mixed, split, with an index divisor, with no monic polynomial, of degree 1, and at 2.
const FIELDS: [(u64, &[i64]); 13] = [
    (7, &[1, 0, 1]),
    (3, &[1, -1, 0, 1]),
    (5, &[-5, 0, 1]),
    (3, &[-3, 0, 0, 1]),
    (3, &[1, 0, -10, 0, 1]),
    (3, &[1, 0, 0, 1, 0, 0, 1]),
    (5, &[-2, 0, 0, 1]),
    (5, &[-125, 0, 1]),
    (3, &[2, 1, 0, 9]),
    (5, &[3, 2]),
    (2, &[1, 1, 0, 1]),
    (2, &[5, 0, 1]),
    (2, &[8, -2, 1, 1]),
];

/// Runs laws at each place of one of the fields.
fn at_places(index: u64, laws: impl Fn(&FieldPlace)) {
    let (p, polynomial) = FIELDS[index as usize];
    let field = number_field("a", &polynomial.iter().map(|&c| c.into()).collect::<Vec<_>>()).unwrap();
    let places = FieldPlace::all_above(&field.into(), p).unwrap();
    assert_eq!(places.iter().map(|place| place.local_degree()).sum::<usize>(), polynomial.len() - 1);
    places.iter().for_each(|place| laws(place));
}

fn number_field_laws(place: &FieldPlace, draws: [Draw; 3]) {
    let theta = Numbers.mul(&Number::generator(&place.field), &(&place.field.scale).into());
    global_laws(&Numbers, place, &draws.map(|draw| element(&Numbers, &theta, draw)));
    let residues = place.residue_field();
    finite_laws(&residues, &draws.map(|draw| residues.numbered(draw[0] as u64)));
}

fn qp<R: Ring>(p: u64) -> Qp<R> {
    Qp::new(&Integer::from(p), 40)
}

suites! {
    prime_fields: [2, 3, 101, 4_294_967_291], |p, draws, _| finite_laws(&PrimeField(p), &draws.map(|draw| element(&PrimeField(p), &1, draw)));
    rationals: [2, 3, 101], |p, draws, _| global_laws(&Numbers, &p, &draws.map(|draw| element(&Numbers, &(3, 7).into(), draw)));
    qp_in_one_word: [2, 3, 5], |p, draws, n| local_laws(&qp::<Montgomery<1>>(p), draws, n);
    qp_in_two_words: [2, 3, 31], |p, draws, n| local_laws(&qp::<Montgomery<2>>(p), draws, n);
    qp_in_three_words: [2, 7, 101], |p, draws, n| local_laws(&qp::<Montgomery<3>>(p), draws, n);
    qp_in_four_words: [2, 7, 503], |p, draws, n| local_laws(&qp::<Montgomery<4>>(p), draws, n);
    qp_in_six_words: [2, 7, 65537], |p, draws, n| local_laws(&qp::<Montgomery<6>>(p), draws, n);
    qp_in_gmp: [2, 3, 4_294_967_291], |p, draws, n| local_laws(&qp::<Big>(p), draws, n);
    number_fields: Vec::from_iter(0..13), |index, draws, _| at_places(index, |place| number_field_laws(place, draws));
    extensions_in_words: Vec::from_iter(0..13), |index, draws, n| at_places(index, |place| local_laws(&place.completion::<Montgomery<2>>(1).unwrap(), draws, n));
    extensions_in_gmp: Vec::from_iter(0..13), |index, draws, n| at_places(index, |place| local_laws(&place.completion::<Big>(40 * place.ramification_index()).unwrap(), draws, n));
}
