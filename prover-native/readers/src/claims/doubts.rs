//! Notes on claims that are valid, but may not be what the user meant. Each names the option that mends it.

use num_traits::ToPrimitive;
use panda_verifier::statement::{ClaimSet, Goal, Model, Neighbourhood, Number, Radius, Tail, Wording};

use super::{ClaimOptions, Fields, gather::Source, note_on};
use crate::{
    message::{count, list},
    names::counts_upward,
    samples::{Role, Sample, Scale, look_like_levels},
    shape,
};

/// A flat model with fewer inputs than an 8 by 8 image more likely takes a table.
const FEWEST_PIXELS: usize = 64;
/// In fewer rows, a column can equal the labels by chance.
const FEWEST_ECHOES: usize = 10;

/// `kept` are columns that are no inputs, but are used all the same.
pub fn unused_columns(sources: &[Source], kept: &[String]) -> Vec<String> {
    let note = |source: &Source| {
        let names = source.unused_names(kept);
        let cause = format!("not inputs of the model, so left out: {}", list(&names));
        (!names.is_empty()).then(|| note_on(source.first_file(), &cause))
    };
    sources.iter().filter_map(note).collect()
}

/// Columns are matched by name only if both the model and the file have names. `own` are the files' names.
pub fn column_order(sources: &[Source], model: &Model, own: Option<&[String]>) -> Option<String> {
    let names = model.features.as_deref().or(own)?;
    if names.is_sorted_by(|first, second| counts_upward(first, second)) {
        return None;
    }
    let is_nameless = |source: &&Source| !source.form.is_image && !source.names_its_inputs();
    if model.features.is_some() {
        let fields = Fields::new(model).filter(|_| sources.iter().all(|source| !source.form.is_encoded));
        let names = fields.as_ref().map_or(names, Fields::names);
        let note = format!("has no names, so its values are taken in the order {}", list(names));
        return sources.iter().find(is_nameless).map(|source| note_on(source.first_file(), &note));
    }
    Some(format!(
        "no names are bound, so the columns must be in the order of the model's inputs: {}; with `--features`, \
         `check` and `commit` match them by name",
        list(names)
    ))
}

pub fn raw_threshold(threshold: Option<Number>, model: &Model) -> Option<String> {
    let is_raw = model.architecture.outputs() == 2 && model.architecture.tail == Tail::None;
    threshold.filter(|_| is_raw).map(|_| {
        "--threshold applies to output 1 alone, as the model gives it, with no softmax or sigmoid after it".into()
    })
}

pub fn overridden_columns(sources: &[Source], options: &ClaimOptions) -> Vec<String> {
    let mut notes = Vec::new();
    for (role, option, given) in
        [(Role::Label, "--label", &options.label), (Role::Target, "--target", &options.target)]
    {
        for source in sources.iter().filter(|_| given.is_some()) {
            if let Some(column) = source.columns_as(role).next() {
                notes.push(note_on(source.first_file(), &format!("{option} takes the place of {column}")));
            }
        }
    }
    notes
}

pub fn predicted_labels(open_labels: &[bool], region: &Neighbourhood) -> Option<String> {
    let rows = match open_labels.iter().filter(|&&open| open).count() {
        0 => return None,
        open if open == open_labels.len() => String::new(),
        open => format!(" for {open} of {}", count(open_labels.len(), "claim")),
    };
    // Fairness is about the decision, right or wrong.
    let warning = if region.sensitive.is_empty() { ", so the count is not an accuracy" } else { "" };
    Some(format!(
        "no label is given{rows}, and the model's own prediction stands in{warning}; --label or --label-column \
         gives the true class"
    ))
}

/// A row that the model gets wrong would look like one that it treats unfairly.
pub fn labels_in_fairness(has_labels: bool, region: &Neighbourhood, goal: Goal) -> Option<String> {
    let is_fairness = !region.sensitive.is_empty() && matches!(goal, Goal::Class { .. });
    (is_fairness && has_labels).then(|| {
        "a row counts only if the model also gets its label right; without labels, as with --ignore-columns label, \
         the claims are about fairness alone"
            .into()
    })
}

/// A model that is fed the answer needs to know nothing.
pub fn echoed_label(set: &ClaimSet, open_labels: &[bool], model: &Model) -> Option<String> {
    let labelled = set.claims.iter().zip(open_labels).filter(|(_, open)| !**open).filter_map(|(claim, _)| {
        let row = claim.body.prediction()?;
        Some((row.point(), row.label.value().or(row.label.class().map(|class| Number::from(class as i32)))?))
    });
    let rows: Vec<(&[Number], Number)> = labelled.collect();
    if rows.len() < FEWEST_ECHOES || rows.iter().all(|row| row.1 == rows[0].1) {
        return None;
    }
    let echoes = |&input: &usize| rows.iter().all(|(centre, label)| centre[input] == *label);
    let input = Wording::new(Some(model), set).feature((0..model.architecture.inputs()).find(echoes)?);
    Some(format!("{input} equals the label in every row, so the model is given the answer as an input"))
}

/// `--eps` and `--clip` are in the model's units, and people think in levels of grey.
pub fn pixel_units(
    sources: &[Source],
    samples: &[Sample],
    region: &Neighbourhood,
    options: &ClaimOptions,
    model: &Model,
) -> Vec<String> {
    let radius = match (&region.radius, &options.eps) {
        (&(Radius::Uniform(radius) | Radius::Euclidean(radius)), Some(_)) if radius > Number::ZERO => {
            Some(radius)
        }
        _ => None,
    };
    match sources.iter().find_map(|source| source.form.scale.as_ref()) {
        Some(scale) => {
            let stretched = radius.and_then(|radius| stretched_radius(radius, scale, options));
            stretched.into_iter().chain(narrow_clip(region, scale)).collect()
        }
        None => Vec::from_iter(radius.and_then(|radius| unscaled(radius, sources, samples, options, model))),
    }
}

fn stretched_radius(radius: Number, scale: &Scale, options: &ClaimOptions) -> Option<String> {
    let is_in_levels = options.image.pixel_std.is_none() && radius >= Number::ONE;
    if scale.keeps_distances() || is_in_levels {
        return None;
    }
    let spans = scale.spans();
    let levels = |span: Option<_>| Some(rough(255.0 * radius.to_f64() / ToPrimitive::to_f64(span?)?));
    let (fewest, most) = (levels(spans.iter().max())?, levels(spans.iter().min())?);
    let levels = if fewest == most { most } else { format!("{fewest} to {most}") };
    Some(format!(
        "--eps {radius} is in the model's units, where it is {levels} of 255 levels; --pixel-eps takes a share \
         of black to white"
    ))
}

fn narrow_clip(region: &Neighbourhood, scale: &Scale) -> Option<String> {
    let (clip, valid) = (region.clip?, scale.valid_range().ok()?);
    (clip.low > valid.low || clip.high < valid.high).then(|| {
        format!(
            "--clip is in the model's units, where pixels run from {} to {}, so it leaves some out; --pixel-eps \
             clips to valid pixels",
            rough(valid.low.to_f64()),
            rough(valid.high.to_f64())
        )
    })
}

fn unscaled(
    radius: Number,
    sources: &[Source],
    samples: &[Sample],
    options: &ClaimOptions,
    model: &Model,
) -> Option<String> {
    if radius >= Number::ONE {
        return None;
    }
    let suggests_images = shape::squeezed(&model.input_shape).len() > 1
        || model.architecture.inputs() >= FEWEST_PIXELS
        || options.eps.as_deref().is_some_and(|eps| eps.ends_with("/255"));
    let mut rest = samples;
    for source in sources {
        let rows = rest.split_off(..source.rows)?;
        if source.form.holds_bytes || suggests_images && look_like_levels(rows) {
            let note = format!(
                "holds whole numbers within 0 to 255, which the model gets as they are, and --eps {radius} is \
                 less than one of those steps; if they are pixels and the model takes 0 to 1, add --pixel-range 0,1"
            );
            return Some(note_on(source.first_file(), &note));
        }
    }
    None
}

/// `--max-eps` does not search in shares of black to white.
pub fn searched_units(sources: &[Source]) -> Option<String> {
    let mut scales = sources.iter().filter_map(|source| source.form.scale.as_ref());
    scales.any(|scale| !scale.keeps_distances()).then(|| {
        "the largest radii are in the model's units, the same in each channel, and not shares of black to white"
            .into()
    })
}

/// Rounded to three significant digits.
fn rough(value: f64) -> String {
    format!("{value:.2e}").parse().unwrap_or(value).to_string()
}
