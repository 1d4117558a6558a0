//! Loops over limbs.

/// A loop that is unrolled at every level of optimisation, so that limbs stay in registers.
macro_rules! unroll {
    ($index:ident in $($value:literal)* => $body:expr) => {
        $({
            let $index: usize = $value;
            $body;
        })*
    };
}
pub(super) use unroll;
