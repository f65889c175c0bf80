//! The sums that pair forms with test forms: term by term, by a transposed recurrence, or in blocks.

pub mod blocks;
pub mod clenshaw;
pub mod pairing;
pub mod raising;
