//! The verifier's words for an owner's claims, before anything is published.

use panda_library::workflow::Progress;
use panda_readers::claims::ClaimOptions;
use panda_verifier::statement::{ClaimSet, Model, Standing, Tail, Wording, quote};
use serde::Serialize;

use super::console::count;

/// Further kinds of claim are only counted.
const SHOWN_KINDS: usize = 3;

const READ_AS_CLASSIFIER: &str = "the model has one output and no final sigmoid, so it is read as a \
    classifier: class 1 above 0, and class 0 below. If it predicts an amount, such as a price, these claims \
    do not bound it: --within does, and --threshold gives a cut-off that decides";

#[derive(Serialize)]
pub struct Preview {
    /// A shard has none, since it knows the outcomes of its own claims alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    summary: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    scope: Vec<String>,
    #[serde(skip)]
    examples: Vec<String>,
}

impl Preview {
    /// `certified` has a flag for each claim, if all outcomes are known.
    pub fn new(model: &Model, set: &ClaimSet, certified: Option<&[bool]>) -> Self {
        let examples = examples(model, set, certified);
        match certified.map(|flags| set.summary(model, flags)) {
            Some(summary) => Self { summary: Some(summary.headline), scope: summary.scope, examples },
            None => Self { summary: None, scope: Vec::new(), examples },
        }
    }

    pub fn lines(&self) -> Vec<String> {
        let summary = self.summary.iter().map(|summary| format!("{summary}."));
        let said = summary.chain(self.scope.iter().chain(&self.examples).cloned());
        ["In the verifier's words:".to_owned()]
            .into_iter()
            .chain(said.map(|line| format!("  {line}")))
            .collect()
    }
}

/// One sentence for each set of like claims: that of its first certified claim, or else of its first.
fn examples(model: &Model, set: &ClaimSet, certified: Option<&[bool]>) -> Vec<String> {
    let standing = |index: usize| match certified {
        Some(flags) if flags[index] => Standing::Certified,
        Some(_) => Standing::NotCertified,
        None => Standing::Unchecked,
    };
    let (mut lines, mut left) = (Vec::new(), (0..set.claims.len()).collect::<Vec<_>>());
    while let Some(&first) = left.first() {
        if lines.len() == SHOWN_KINDS {
            lines.push(format!("`panda verify` words the other {} too.", count(left.len(), "claim")));
            break;
        }
        let like: Vec<usize>;
        (like, left) =
            left.iter().partition(|&&index| set.claims[index].body.is_like(&set.claims[first].body));
        let shown =
            like.iter().copied().find(|&index| standing(index) == Standing::Certified).unwrap_or(first);
        let claim = &set.claims[shown];
        let others =
            if like.len() > 1 { format!(", one of {} like claims", like.len()) } else { String::new() };
        let sentence = Wording::new(Some(model), set).claim(claim, standing(shown));
        lines.push(format!("{}{others}: {sentence}", quote(&claim.name)));
    }
    lines
}

/// Nothing in a model's file tells a regressor from a classifier that gives a logit.
pub fn note_if_regressor(model: &Model, options: &ClaimOptions, progress: &dyn Progress) {
    let has_one_plain_output = model.architecture.outputs() == 1 && model.architecture.tail == Tail::None;
    if has_one_plain_output
        && options.vnnlib.is_empty()
        && options.threshold.is_none()
        && options.within.is_none()
    {
        progress.note(READ_AS_CLASSIFIER);
    }
}
