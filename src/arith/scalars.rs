//! The one interface to a field of coefficients: F_p, the input's numbers, or p-adic balls.

use crate::error::Step;

pub trait Scalars {
    type Item: Clone + 'static;

    fn integer(&self, n: i64) -> Self::Item;
    fn add(&self, a: &Self::Item, b: &Self::Item) -> Self::Item;
    fn sub(&self, a: &Self::Item, b: &Self::Item) -> Self::Item;
    fn mul(&self, a: &Self::Item, b: &Self::Item) -> Self::Item;
    fn inverse(&self, a: &Self::Item) -> Step<Self::Item>;
    /// Whether it is zero with no error at all.
    fn is_zero(&self, a: &Self::Item) -> bool;
    /// Whether it is certainly not zero. It may sharpen [`Scalars::order`].
    fn certify_nonzero(&self, a: &mut Self::Item) -> bool;

    /// A lower bound on the valuation, where there is one. Elimination pivots on the least.
    fn order(&self, _a: &Self::Item) -> i64 {
        0
    }

    /// One exact number within its error.
    fn centre(&self, a: &Self::Item) -> Self::Item {
        a.clone()
    }

    /// A subquadratic product of polynomials, if the field has one.
    fn long_product(&self, _a: &[Self::Item], _b: &[Self::Item]) -> Option<Vec<Self::Item>> {
        None
    }

    /// Whether [`Scalars::long_product`] pays for factors of this length.
    fn is_long(&self, _length: usize) -> bool {
        false
    }

    fn zero(&self) -> Self::Item {
        self.integer(0)
    }

    fn one(&self) -> Self::Item {
        self.integer(1)
    }

    fn neg(&self, a: &Self::Item) -> Self::Item {
        self.sub(&self.zero(), a)
    }

    /// ab + c, in the memory of a where that saves any.
    #[inline(always)]
    fn mul_add(&self, a: Self::Item, b: &Self::Item, c: &Self::Item) -> Self::Item {
        self.add(&self.mul(&a, b), c)
    }

    fn times(&self, a: &Self::Item, n: i64) -> Self::Item {
        self.mul(a, &self.integer(n))
    }

    fn div(&self, a: &Self::Item, b: &Self::Item) -> Step<Self::Item> {
        Ok(self.mul(a, &self.inverse(b)?))
    }

    fn over(&self, a: &Self::Item, n: i64) -> Step<Self::Item> {
        self.div(a, &self.integer(n))
    }

    fn dot<'a>(&self, pairs: impl Iterator<Item = (&'a Self::Item, &'a Self::Item)> + Clone) -> Self::Item {
        let terms = pairs.filter(|(a, b)| !self.is_zero(a) && !self.is_zero(b)).map(|(a, b)| self.mul(a, b));
        terms.reduce(|sum, term| self.add(&sum, &term)).unwrap_or_else(|| self.zero())
    }

    fn power(&self, a: &Self::Item, n: &rug::Integer) -> Self::Item {
        power_by(a, n, |x, y| self.mul(x, y)).unwrap_or_else(|| self.one())
    }
}

/// a^|n| by repeated squaring; `None` stands for the empty product.
pub fn power_by<T: Clone>(a: &T, n: &rug::Integer, mul: impl Fn(&T, &T) -> T) -> Option<T> {
    let size = n.as_abs();
    let bits = (0..size.significant_bits().checked_sub(1)?).rev();
    Some(bits.fold(a.clone(), |power, bit| {
        let square = mul(&power, &power);
        if size.get_bit(bit) { mul(&square, a) } else { square }
    }))
}
