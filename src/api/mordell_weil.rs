//! The operations on the group J(Q).

use super::answer::NoteKind;
use super::options::Named;
use super::request::Request;
use super::value::{Value, polynomial_text, record};
use crate::algebra::{Field, Polynomials};
use crate::cohomology::elliptic::jacobian_of_quartic;
use crate::curve::{Divisor, Equation};
use crate::fields::{Number, Numbers};
use crate::jacobian::classes::binary_form;
use crate::jacobian::law::{Class, Jacobian};
use crate::jacobian::mordell_weil::generators::Saturated;
use crate::jacobian::mordell_weil::group::Group;
use crate::jacobian::mordell_weil::torsion::invariants;
use crate::runtime::{Result, refuse};
use rug::{Integer, Rational};

const DEFAULT_SATURATION: u64 = 1000;

fn require_rational(request: &Request, divisors: &[Divisor]) -> Result<()> {
    if let Some(p) = request.equation().prime.or(divisors.iter().find_map(Divisor::prime)) {
        refuse!(
            Invalid,
            "the input holds a {p}-adic number, but the group J(Q) needs a curve and divisors over Q; give exact numbers"
        );
    }
    Ok(())
}

/// A divisor in that class, in the user's coordinates.
fn spelling(request: &Request, law: &Jacobian<Numbers>, class: &Class) -> String {
    let (k, half_h, names) = (Numbers, &request.equation().half_h, &request.curve.0.names);
    let v = k.remainder(&k.poly_sub(&class.v, half_h), &class.u);
    let [u_text, v_text] = [&class.u, &v].map(|a| polynomial_text(&names.x, a));
    let mut text = match (class.u.len() - 1, class.n) {
        (0, 0) => return "0".into(),
        (0, _) => String::new(),
        (1, _) => format!("({}, {v_text})", k.neg(&class.u[0])),
        (_, 0) => return format!("({u_text}, {v_text})"),
        _ => format!("({u_text} = 0, {} = {v_text})", names.y),
    };
    let Some(slope) = law.slope() else { return text + " - inf" };
    let mut points = Vec::from_iter(Jacobian::at_infinity(class).into_iter().zip([slope.clone(), k.neg(slope)]));
    points.sort_by_key(|(n, _)| -n);
    for (n, slope) in points.into_iter().filter(|(n, _)| *n != 0) {
        let sign = if n < 0 {
            " - "
        } else if text.is_empty() {
            ""
        } else {
            " + "
        };
        let times = if n.abs() > 1 { format!("{}*", n.abs()) } else { String::new() };
        text += &format!("{sign}{times}(1 : {} : 0)", k.sub(&slope, &k.coefficient(half_h, law.genus() + 1)));
    }
    text
}

/// A divisor class in its reduced form.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DivisorClass {
    /// A divisor in it, as [`Curve::divisor`](super::Curve::divisor) reads it.
    pub text: String,
    /// With the option `coordinates`: the x and y of a point, if the class is that less infinity.
    pub point: Option<[Rational; 2]>,
}

impl DivisorClass {
    fn new(request: &Request, law: &Jacobian<Numbers>, class: &Class) -> Self {
        let is_point = request.options.has(Named::Coordinates) && law.has_odd_degree() && class.degree() == 1;
        let x = Numbers.neg(&class.u[0]);
        let y = Numbers.evaluate(&Numbers.poly_sub(&class.v, &request.equation().half_h), &x);
        DivisorClass {
            text: spelling(request, law, class),
            point: is_point.then(|| [x, y].map(|c| c.centre().to_rational())),
        }
    }
}

impl From<DivisorClass> for Value {
    fn from(DivisorClass { text, point }: DivisorClass) -> Value {
        point.map_or(Value::Text(text), |[x, y]| vec![x, y, 1.into()].into())
    }
}

pub fn reduce(request: &Request) -> Result<DivisorClass> {
    let divisors = request.divisors()?;
    require_rational(request, &divisors)?;
    let law = Jacobian::of(request.equation())?;
    Ok(DivisorClass::new(request, &law, &law.sum(&law.terms(&divisors[0])?)?))
}

/// The order of a class.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Order {
    /// The least positive multiple that is zero.
    Finite(Integer),
    /// No multiple is zero.
    Infinite,
}

impl From<Order> for Value {
    fn from(order: Order) -> Value {
        if let Order::Finite(order) = order { order.into() } else { Value::Text("infinite".into()) }
    }
}

fn group(request: &Request, divisors: &[Divisor]) -> Result<Group> {
    require_rational(request, divisors)?;
    Group::new(&request.curve.0.equation, request.options.effort())
}

pub fn order(request: &Request) -> Result<Order> {
    let divisors = request.divisors()?;
    let mut group = group(request, &divisors)?;
    Ok(group.order(&group.terms(&divisors[0])?)?.map_or(Order::Infinite, Order::Finite))
}

pub fn torsion(request: &Request) -> Result<Vec<Integer>> {
    require_rational(request, &[])?;
    let mut equation = request.curve.0.equation.clone();
    if equation.f.len() == 5 {
        let [a, b] = jacobian_of_quartic(&Numbers, &binary_form(&equation));
        equation = Equation::new(&[b, a, Number::default(), 1.into()], &[])?.into();
    }
    let parts = Group::for_torsion(&equation, request.options.effort())?.torsion()?;
    let found = invariants(parts.iter().map(|part| (part.ell, &part.exponents)));
    let bound = invariants(parts.iter().map(|part| (part.ell, &part.bound)));
    if found != bound {
        let note = format!(
            "this subgroup is not proved to be all of the torsion; the bound is that the torsion injects into {}, of order {}",
            Value::from(bound.clone()),
            bound.iter().product::<Integer>()
        );
        request.note(NoteKind::Incomplete, note);
    }
    Ok(found)
}

record! {
    /// Classes that are independent modulo torsion.
    Generators {
        /// The classes.
 generators: Vec<DivisorClass>,
        /// That of the span of the input in theirs, modulo torsion. After a search it is 1.
        index: Integer,
        /// They are proved saturated at every prime below this.
        saturated_below: u64,
    }
}

fn saturated(request: &Request, given: &[Divisor]) -> Result<Saturated> {
    let options = request.options;
    let given = Some(given).filter(|given| !given.is_empty() || options.rank.is_none() && options.generators.is_some());
    if given.is_none() && options.rank.is_none() {
        refuse!(
            Invalid,
            "there are no divisors and no rank; give divisors, or set the option rank to R to have them searched for"
        );
    }
    let bound = options.saturate.unwrap_or(DEFAULT_SATURATION);
    let found = group(request, given.unwrap_or_default())?.generators(given, options.rank, options.search(), bound)?;
    if found.below < bound {
        let note = format!(
            "the generators are not proved saturated at {}: no reduction shows it, and no class divides them; a higher value of the \
             option effort tries more reductions",
            found.below
        );
        request.note(NoteKind::Incomplete, note);
    }
    Ok(found)
}

pub fn generators(request: &Request) -> Result<Generators> {
    let (found, law) = (saturated(request, &request.generators()?)?, Jacobian::of(request.equation())?);
    let generators = found.classes.iter().map(|class| DivisorClass::new(request, &law, class)).collect();
    Ok(Generators { generators, index: found.index, saturated_below: found.below })
}

/// The divisors of a regulator: the inputs, or with a rank or a bound for saturation, what `generators` makes of them.
pub fn for_regulator(request: &Request, given: Vec<Divisor>) -> Result<Vec<Divisor>> {
    if !request.options.has(Named::Rank) && !request.options.has(Named::Saturate) {
        for (_, name) in [(Named::Search, "search"), (Named::Effort, "effort")]
            .into_iter()
            .filter(|(named, _)| request.options.has(*named))
        {
            request.note_unused(name, "has no bearing without the option rank");
        }
        return Ok(given);
    } else if request.field().is_some() {
        refuse!(
            Unsupported,
            "generators are searched for and saturated only over Q; over a field give them, and leave out the option rank and the option saturate"
        );
    }
    let (found, law) = (saturated(request, &given)?, Jacobian::of(request.equation())?);
    let rank = found.classes.len();
    let saturation =
        format!("its generators, proved saturated below {}, are saturated at every other prime", found.below);
    request.assume(
        [format!("the Jacobian has rank {rank} over Q")
            + &if rank > 0 { format!(", and {saturation}") } else { String::new() }],
        false,
    );
    request.explain(|| {
        Ok(vec![(
            "generators",
            Vec::from_iter(found.classes.iter().map(|class| spelling(request, &law, class))).into(),
        )])
    })?;
    found.classes.iter().map(|class| law.divisor(class)).collect()
}
