//! Compares an auditor's claims with a certificate's.

use alloc::{format, string::String, string::ToString, vec::Vec};

use super::error::claim_at;
use super::{
    ClaimBody, ClaimSet, Exclusion, Interval, Label, Model, Neighbourhood, Number, Prediction, Radius,
    Sensitive, Wording, quote,
};

/// Most differences that are put in words.
const MAX_DIFFERENCES: usize = 5;

/// The claims that an auditor asks for. Their names, such as paths, do not matter.
#[derive(Clone, Debug, PartialEq)]
pub struct Wanted {
    pub claims: ClaimSet,
    /// Per claim, whether any label will do. A missing entry counts as false.
    pub open_labels: Vec<bool>,
}

/// `what` is `found` in the certificate and `wanted` in the auditor's claims.
struct Difference {
    what: String,
    found: String,
    wanted: String,
}

/// Stops a comparison at its first difference.
type Same = Result<(), Difference>;

fn same<T: PartialEq>(
    found: T,
    wanted: T,
    what: impl FnOnce() -> String,
    word: impl Fn(T) -> String,
) -> Same {
    if found == wanted {
        Ok(())
    } else {
        Err(Difference { what: what(), found: word(found), wanted: word(wanted) })
    }
}

fn same_count(found: usize, wanted: usize, noun: &str) -> Same {
    same(found, wanted, || format!("the number of {noun}"), |count| count.to_string())
}

impl Difference {
    fn words(self) -> String {
        format!("{} is {} in the certificate, not {}", self.what, self.found, self.wanted)
    }
}

impl Wanted {
    /// The first differences, in words. It is empty exactly if `found` holds these claims, in this order.
    pub(crate) fn differences(&self, found: &ClaimSet, model: &Model) -> Vec<String> {
        let wording = Wording::new(Some(model), found);
        let whole = [
            same_count(found.claims.len(), self.claims.claims.len(), "claims"),
            self.same_names(found, model),
            self.same_seal(found),
        ];
        let whole = whole.into_iter().filter_map(Result::err).map(Difference::words);
        if found.sealed.is_some() != self.claims.sealed.is_some() {
            return whole.collect();
        }
        let pairs = found.claims.iter().zip(&self.claims.claims).enumerate();
        let each = pairs.filter_map(|(index, (found, wanted))| {
            let open_label = self.open_labels.get(index) == Some(&true);
            let difference = same_body(&found.body, &wanted.body, open_label, wording).err()?;
            Some((claim_at(index, &wanted.name), difference.words()))
        });
        // Claims about a seal share all but their labels, so the first difference stands for the rest.
        let each: Vec<_> = each.take(if found.sealed.is_some() { 1 } else { usize::MAX }).collect();
        let runs = each.chunk_by(|one, next| one.1 == next.1).filter_map(|run| {
            let ((claim, words), rest) = run.split_first()?;
            let others = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
            Some(format!("{claim}{others}: {words}"))
        });
        let mut all = whole.chain(runs);
        let mut differences: Vec<String> = all.by_ref().take(MAX_DIFFERENCES).collect();
        match all.count() {
            0 => {}
            more => differences.push(format!("and {more} more")),
        }
        differences
    }

    /// Whether the owner can pick among several labels that each make a claim true.
    pub fn leaves_a_choice(&self, model: &Model) -> bool {
        let mut open = self.claims.claims.iter().zip(&self.open_labels).filter(|&(_, &open)| open);
        model.architecture.classes() > 2
            && open.any(|(claim, _)| claim.body.prediction().is_some_and(|one| one.goal.target().is_some()))
    }

    fn same_seal(&self, found: &ClaimSet) -> Same {
        let [found, wanted] = [found, &self.claims].map(|set| set.sealed.as_ref().map(|sealed| &sealed.seal));
        let word = |seal: Option<_>| match seal {
            None => "public".into(),
            _ if seal == wanted => "those of your seal".into(),
            _ => String::from("sealed"),
        };
        same(found, wanted, || "the set of rows".into(), word)
    }

    /// Column names count only where both sides have them. The commitment's count even if the claims have none.
    fn same_names(&self, found: &ClaimSet, model: &Model) -> Same {
        let names = model.features.as_ref().or(found.features.as_ref());
        let pairs = names.into_iter().flatten().zip(self.claims.features.iter().flatten());
        match pairs.enumerate().find(|(_, (found, wanted))| found.to_lowercase() != wanted.to_lowercase()) {
            Some((input, (found, wanted))) => {
                same(found, wanted, || format!("the name of input {input}"), |name| quote(name))
            }
            None => Ok(()),
        }
    }
}

fn same_body(found: &ClaimBody, wanted: &ClaimBody, open_label: bool, wording: Wording) -> Same {
    match (found, wanted) {
        (ClaimBody::Prediction(found), ClaimBody::Prediction(wanted)) => {
            same_centre(found, wanted, wording)?;
            same_neighbourhood(&found.around, &wanted.around, wording)?;
            same_outcome(found, wanted, open_label, wording)
        }
        (ClaimBody::Property(found), ClaimBody::Property(wanted)) => {
            same_count(found.len(), wanted.len(), "input regions")?;
            found
                .iter()
                .zip(wanted)
                .zip(1..)
                .try_for_each(|((found, wanted), number)| same_exclusion(found, wanted, number, wording))
        }
        _ => {
            let kind = |body: &ClaimBody| match body {
                ClaimBody::Prediction(one) if one.goal.distance().is_some() => "the value".into(),
                ClaimBody::Prediction(_) => "the class".into(),
                ClaimBody::Property(_) => "the outputs".into(),
            };
            Err(Difference { what: "the subject".into(), found: kind(found), wanted: kind(wanted) })
        }
    }
}

fn same_exclusion(found: &Exclusion, wanted: &Exclusion, number: usize, wording: Wording) -> Same {
    same_count(found.inputs.len(), wanted.inputs.len(), "inputs")?;
    for (input, (&found, &wanted)) in found.inputs.iter().zip(&wanted.inputs).enumerate() {
        same(found, wanted, || format!("the range of {} in region {number}", wording.feature(input)), range)?;
    }
    same_count(found.unsafe_regions.len(), wanted.unsafe_regions.len(), "unsafe regions")?;
    for (found, wanted) in found.unsafe_regions.iter().zip(&wanted.unsafe_regions) {
        same_count(found.len(), wanted.len(), "inequalities in an unsafe region")?;
        for (found, wanted) in found.iter().zip(wanted) {
            same(found, wanted, || "an unsafe condition".into(), ToString::to_string)?;
        }
    }
    Ok(())
}

fn same_centre(found: &Prediction, wanted: &Prediction, wording: Wording) -> Same {
    same_count(found.point().len(), wanted.point().len(), "inputs")?;
    for (input, (found, wanted)) in found.point().iter().zip(wanted.point()).enumerate() {
        same(found, wanted, || format!("the value of {}", wording.feature(input)), Number::to_string)?;
    }
    Ok(())
}

fn same_neighbourhood(found: &Neighbourhood, wanted: &Neighbourhood, wording: Wording) -> Same {
    if found == wanted {
        return Ok(());
    }
    let norm =
        |around: &Neighbourhood| if matches!(around.radius, Radius::Euclidean(_)) { "2" } else { "inf" };
    same(norm(found), norm(wanted), || "the norm".into(), String::from)?;
    let per_feature = [found, wanted].iter().any(|one| matches!(one.radius, Radius::PerFeature(_)));
    for input in 0..wording.model.map_or(0, |model| model.architecture.inputs()) {
        let what = || {
            if per_feature {
                format!("the radius of {}", wording.feature(input))
            } else {
                "the radius".into()
            }
        };
        same(found.radius.along(input), wanted.radius.along(input), what, |radius| radius.to_string())?;
    }
    same(
        found.clip,
        wanted.clip,
        || "the valid range".into(),
        |clip| clip.map_or("unlimited".into(), range),
    )?;
    let word = |groups: Vec<Sensitive>| match *groups {
        [] => "nothing".into(),
        _ => wording.sensitive_groups(&groups, &[]),
    };
    same(in_order(&found.sensitive), in_order(&wanted.sensitive), || "what is sensitive".into(), word)
}

fn same_outcome(found: &Prediction, wanted: &Prediction, open_label: bool, wording: Wording) -> Same {
    let number = |number: Option<Number>| number.map_or("absent".into(), |value| value.to_string());
    same(found.goal.distance(), wanted.goal.distance(), || "the distance from the label".into(), number)?;
    // An open label is any stated one: a hidden label would show less.
    let is_stated = matches!(found.label, Label::Class(_) | Label::Value(_));
    if !(open_label && is_stated) {
        let word = |label| wording.label(&Prediction { label, ..found.clone() });
        same(found.label, wanted.label, || "the label".into(), word)?;
    }
    let rivals =
        |target: Option<usize>| target.map_or("every other class".into(), |class| wording.class(class));
    same(found.goal.target(), wanted.goal.target(), || "the target".into(), rivals)?;
    same(found.goal.threshold(), wanted.goal.threshold(), || "the threshold".into(), number)
}

fn range(Interval { low, high }: Interval) -> String {
    format!("{low} to {high}")
}

/// The order of groups, values and members means nothing.
fn in_order(groups: &[Sensitive]) -> Vec<Sensitive> {
    let mut groups = groups.to_vec();
    for group in &mut groups {
        match group {
            Sensitive::Values { values, .. } => values.sort_unstable(),
            Sensitive::OneHot { features } => features.sort_unstable(),
            Sensitive::Choice { features, hot } => {
                features.sort_unstable();
                hot.sort_unstable();
            }
            Sensitive::Range { .. } => {}
        }
    }
    groups.sort_unstable_by(|a, b| a.features().cmp(b.features()));
    groups
}
