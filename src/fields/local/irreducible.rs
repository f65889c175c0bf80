//! A number field from its polynomial, which Zassenhaus's algorithm proves irreducible.

use crate::algebra::{Euclid, Field, Polynomials};
use crate::fields::{FiniteField, Hensel, LocalField, Number, NumberField, Numbers, PrimeField, Qp, primitive_part};
use crate::kernel::{Big, is_prime};
use crate::runtime::limits::{MAX_FIELD_BITS, MAX_FIELD_DEGREE};
use crate::runtime::{Error, Result, Step, refuse, watch};
use rug::Integer;

/// Q[variable]/T, for an exact rational T.
pub fn number_field(variable: &str, polynomial: &[Number]) -> Result<NumberField> {
    if polynomial.len() < 2 {
        refuse!(Invalid, "the polynomial of the field is a constant; give an irreducible one, as in a^2 + 1");
    } else if polynomial.len() - 1 > MAX_FIELD_DEGREE {
        refuse!(Limit, "the field has degree {}, past the limit of {MAX_FIELD_DEGREE}", polynomial.len() - 1);
    }
    require_short(polynomial)?;
    let (scale, monic) = NumberField::integral_generator(&primitive_part(polynomial).0);
    let numbers: Vec<Number> = monic.iter().map(Number::from).collect();
    let reducible =
        || Error::Invalid("the polynomial of the field is reducible over Q; give one of its factors".into());
    if !Numbers.coprime(&numbers, &Numbers.derivative(&numbers))? {
        return Err(reducible());
    }
    let mut is_irreducible = false;
    // By Chebotarev's theorem, at least one prime in `degree` has a root.
    for prime in (1..1u64 << 20).rev().chain(1 << 20..1 << 32).filter(|&n| n > 2 && is_prime(&n.into())) {
        let k = PrimeField(prime);
        let reduction: Vec<u64> = monic.iter().map(|c| c.mod_u(prime as u32).into()).collect();
        if !k.coprime(&reduction, &k.derivative(&reduction))? {
            continue;
        }
        let factors = k.irreducible_factors(&reduction)?;
        if !std::mem::replace(&mut is_irreducible, true) && has_factor(&numbers, prime, &factors)? {
            return Err(reducible());
        }
        if let Some(linear) = factors.iter().find(|factor| factor.len() == 2) {
            return Ok(NumberField {
                variable: variable.into(),
                scale,
                polynomial: monic,
                split_prime: (prime, k.neg(&linear[0])),
            });
        }
    }
    refuse!(Internal, "the polynomial of the field has a root modulo no prime")
}

/// The test of irreducibility works on the monic polynomial of an integral generator, and cannot be cancelled.
fn require_short(polynomial: &[Number]) -> Result<()> {
    let monic_bits = || {
        let primitive = primitive_part(polynomial).0;
        let (lead, bits) =
            (primitive.last().map_or(0, Integer::significant_bits), primitive.iter().map(Integer::significant_bits));
        u64::from(bits.max().unwrap_or(0)) + u64::from(lead) * primitive.len().saturating_sub(2) as u64
    };
    let is_long = |c: &Number| c.bits() > MAX_FIELD_BITS;
    if polynomial.iter().any(is_long) || monic_bits() > MAX_FIELD_BITS {
        refuse!(
            Limit,
            "the polynomial of the field, made monic over Z, has a coefficient past the limit of {MAX_FIELD_BITS} bits; give a \
             reduced one, as from GP's polredbest"
        );
    }
    Ok(())
}

/// Whether a product of some of the factors modulo the prime lifts to a proper factor over Z.
///
/// By Mignotte's bound, a coefficient of a monic factor is at most 2^degree times the Euclidean norm of the polynomial.
fn has_factor(monic: &[Number], prime: u64, factors: &[Vec<u64>]) -> Step<bool> {
    if factors.len() == 1 {
        return Ok(false);
    }
    let bits = monic.iter().map(Number::bits).max().unwrap_or(0) + 2 * monic.len() as u64;
    let k = Qp::<Big>::new(&Integer::from(prime), (bits / u64::from(prime.ilog2()) + 2) as i64);
    let balls = k.embed_all(monic)?;
    // The last factor is left out, as one of any two complementary products lacks it.
    let lifts =
        factors[..factors.len() - 1].iter().map(|factor| k.lift_factor(&balls, factor)).collect::<Step<Vec<_>>>()?;
    for subset in 1..1u32 << lifts.len() {
        watch::poll()?;
        let chosen = || lifts.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1).map(|(_, lift)| lift);
        let constant = k.signed_integer(&chosen().fold(k.one(), |product, lift| k.mul(&product, &lift[0])))?;
        if !monic[0].centre().numer().is_divisible(&constant) {
            continue;
        }
        let product = chosen().fold(vec![k.one()], |product, lift| k.poly_mul(&product, lift));
        let candidate = product.iter().map(|c| k.signed_integer(c).map(Number::from)).collect::<Step<Vec<_>>>()?;
        if Numbers.trimmed(Numbers.remainder(monic, &candidate)).is_empty() {
            return Ok(true);
        }
    }
    Ok(false)
}
