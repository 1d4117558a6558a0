//! Sensitive features and categories in words.

use alloc::{format, string::String, string::ToString, vec::Vec};

use super::{MAX_LISTED, list};
use crate::statement::text::word_or_quote;
use crate::statement::{CodedColumn, MISSING, Number, Sensitive, Wording};

impl CodedColumn {
    /// `sex: Female or Male`.
    pub fn description(&self) -> String {
        let values = match self.categories.len() {
            0 => "a number, or missing".into(),
            count => self.listed(&(0..count).collect::<Vec<_>>()),
        };
        format!("{}: {values}", word_or_quote(&self.name))
    }

    pub(super) fn listed(&self, categories: &[usize]) -> String {
        list(categories, "or", |&category| self.word(category))
    }

    /// A category that is really called `(missing)` gets quotes.
    fn word(&self, category: usize) -> String {
        let name = self.categories.get(category).filter(|name| !name.is_empty());
        name.map_or_else(|| MISSING.into(), |name| word_or_quote(name))
    }
}

impl<'a> Wording<'a> {
    /// An empty `centre` is nobody's, and gets no caveat.
    pub(in crate::statement) fn sensitive_groups(&self, groups: &[Sensitive], centre: &[Number]) -> String {
        let listed = list(groups, "and", |group| self.sensitive(group, centre));
        if groups.iter().skip(MAX_LISTED).any(|group| group.leaves_out(centre)) {
            return format!("{listed} (not all of which cover this input's own value)");
        }
        listed
    }

    /// The bound column that a group varies, and the categories that it covers.
    pub(super) fn categories(&self, group: &Sensitive) -> Option<(&'a CodedColumn, Vec<usize>)> {
        let first = group.features().first()?;
        let column = self.model?.columns.iter().find(|column| column.inputs().contains(first))?;
        let mut covered = column.covered(group)?;
        covered.sort_unstable();
        Some((column, covered))
    }

    fn sensitive(&self, group: &Sensitive, centre: &[Number]) -> String {
        // The claim must not seem to cover a value that it leaves out.
        let caveat = |own: Option<String>| match own {
            _ if !group.leaves_out(centre) => String::new(),
            Some(own) => format!("; its own value, {own}, is not covered"),
            None => "; its own value is not covered".into(),
        };
        let each = |count| if count == 2 { "either" } else { "each listed" };
        if let Some((column, covered)) = self.categories(group) {
            let caveat = caveat(column.category(centre).map(|own| column.word(own)));
            let (name, values) = (word_or_quote(&column.name), column.listed(&covered));
            return format!("{} {name} ({values}{caveat})", each(covered.len()));
        }
        let own = |feature: usize| caveat(centre.get(feature).map(Number::to_string));
        // "Either sex" reads well, and "either input 2" does not.
        let of = if self.model.is_some_and(|model| model.features.is_some()) { "" } else { "value of " };
        match *group {
            Sensitive::Values { feature, ref values } => {
                let listed = list(values, "or", Number::to_string);
                format!(
                    "{} {of}{}{listed}{})",
                    each(values.len()),
                    self.before_numbers(feature),
                    own(feature)
                )
            }
            Sensitive::Range { feature, range } => {
                format!(
                    "any {of}{}{} to {}{})",
                    self.before_numbers(feature),
                    range.low,
                    range.high,
                    own(feature)
                )
            }
            Sensitive::OneHot { .. } | Sensitive::Choice { .. } => {
                let count = group.hot_inputs().len();
                format!("each of {count} categories ({}{})", self.members(group, "or"), caveat(None))
            }
        }
    }

    /// The inputs that a one-hot group sets in turn.
    pub(super) fn members(&self, group: &Sensitive, conjunction: &str) -> String {
        let mut hot = group.hot_inputs();
        hot.sort_by_key(Option::is_none);
        list(&hot, conjunction, |hot| hot.map_or("none of them".into(), |input| self.feature(input)))
    }

    /// Straight after a right-to-left name, numbers and their signs would be drawn in another order.
    pub(super) fn before_numbers(&self, feature: usize) -> String {
        let name = self.feature(feature);
        format!("{name} ({}", if name.is_ascii() { "" } else { "from " })
    }
}
