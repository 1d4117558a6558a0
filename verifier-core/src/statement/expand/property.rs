//! Expands a claim about the outputs themselves.

use super::halfspace::intersect;
use super::region::{Span, enclose_box};
use crate::statement::error::{Result, refusal, require};
use crate::statement::{
    Architecture, Case, Exclusion, Inequality, Interval, MAX_HALFSPACES, Number, Private, Tail,
};

impl Exclusion {
    pub(super) fn case(&self, architecture: &Architecture) -> Result<Case> {
        self.validate(architecture)?;
        let sides = self.inputs.iter().zip(architecture.input_units());
        let (centre, extent) = enclose_box(sides.map(|(&interval, unit)| Span::around(interval, unit)))?;
        let unsafe_regions = self
            .unsafe_regions
            .iter()
            .map(|region| intersect(region, architecture.output_unit()))
            .collect::<Result<_>>()?;
        // Sigmoid and softmax are strictly increasing, so a comparison means the same before and after them.
        let needs_values = self.unsafe_regions.iter().flatten().find(|row| row.comparison().is_none());
        if let (Tail::Softmax, Some(row)) = (architecture.tail, needs_values) {
            return Err(refusal!(
                "after a final softmax a property can only compare two outputs, unlike {row}"
            ));
        }
        let through_sigmoid = architecture.tail == Tail::Sigmoid && needs_values.is_some();
        Ok(Case { centre, extent, unsafe_regions, through_sigmoid, private: Private::default() })
    }

    fn validate(&self, architecture: &Architecture) -> Result<()> {
        require!(
            architecture.tail != Tail::ArgMax,
            "the model gives only a class (it ends in ArgMax), so it has no outputs to state a property of"
        );
        let (given, inputs) = (self.inputs.len(), architecture.inputs());
        require!(given == inputs, "it bounds {given} inputs, but the model has {inputs}");
        for (input, Interval { low, high }) in self.inputs.iter().enumerate() {
            require!(low <= high, "its box is empty: input {input} is at least {low} and at most {high}");
        }
        let regions = self.unsafe_regions.len();
        require!(regions > 0, "it has no unsafe region, so it says nothing");
        require!(regions <= MAX_HALFSPACES, "it has {regions} unsafe regions; the limit is {MAX_HALFSPACES}");
        for region in &self.unsafe_regions {
            let rows = region.len();
            require!(rows > 0, "an unsafe region has no inequality, so every output is unsafe");
            require!(
                rows <= MAX_HALFSPACES,
                "an unsafe region has {rows} inequalities; the limit is {MAX_HALFSPACES}"
            );
            region.iter().try_for_each(|row| row.validate(architecture.outputs()))?;
        }
        Ok(())
    }
}

impl Inequality {
    fn validate(&self, outputs: usize) -> Result<()> {
        require!(!self.terms.is_empty(), "an inequality names no output");
        require!(
            self.terms.is_sorted_by(|a, b| a.0 < b.0),
            "the outputs in {self} are not in increasing order"
        );
        for &(output, coefficient) in &self.terms {
            require!(
                output < outputs,
                "it names Y_{output}, but the model has {outputs} outputs, counted from 0"
            );
            require!(coefficient != Number::ZERO, "Y_{output} has a zero coefficient");
        }
        Ok(())
    }

    /// The two outputs, if it says just that the first is at most the second.
    pub(in crate::statement) fn comparison(&self) -> Option<(usize, usize)> {
        match *self.terms {
            [(first, a), (second, b)] if a == -b && self.at_most == Number::ZERO => {
                Some(if a > Number::ZERO { (first, second) } else { (second, first) })
            }
            _ => None,
        }
    }
}
