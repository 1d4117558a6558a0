//! Expands a formula into arms, each a box with an unsafe region, and groups the arms by box.

use std::collections::{BTreeMap, HashMap, HashSet};

use panda_verifier::statement::{Exclusion, Inequality, Interval, Number};

use super::{
    Property,
    formula::{Atom, Bound, Formula, Query},
    variables::{Side, Variable, Variables},
};
use crate::message::{Reading, at_line};

const MAX_ARMS: usize = 1 << 18;
/// Most terms in all arms together, not counting the bounds that they share.
const MAX_EXPANDED_TERMS: usize = 1 << 22;
/// Most boxes times inputs.
const MAX_INTERVALS: usize = 1 << 22;

/// The tightest lower and upper bound of each input that has one.
type Bounds = BTreeMap<usize, [Option<Bound>; 2]>;
/// Where a box is tighter than the bounds that all arms share.
type BoxKey = Vec<(usize, bool, Number)>;
/// Why the first arm with an empty box is impossible, and how many such arms there are.
type Impossible = (String, usize);

struct Group<'a> {
    key: BoxKey,
    /// A line of one of its own bounds.
    line: Option<usize>,
    regions: Vec<Vec<&'a Inequality>>,
}

pub fn normalise(Query { variables, formula }: Query) -> Reading<Property> {
    let parts = match formula {
        Formula::All(parts) => parts,
        other => vec![other],
    };
    let shared = check_conjunction(&parts, &variables)?;
    let rest = Formula::All(parts.into_iter().filter(|part| as_bound(part).is_none()).collect());
    let (arms, terms) = measure(&rest);
    if arms > MAX_ARMS || terms > MAX_EXPANDED_TERMS {
        return Err(format!(
            "expands to more than the limit of {MAX_ARMS} cases or {MAX_EXPANDED_TERMS} terms; split it into files"
        ));
    }
    let (groups, impossible) = group(expand(&rest), &shared, &variables)?;
    if groups.is_empty() {
        let never = || "an assertion is always false, so the property says nothing".into();
        return Err(impossible.map_or_else(never, |(first, _)| first));
    }
    if groups.len() * variables.inputs() > MAX_INTERVALS {
        return Err(format!(
            "its boxes have more than the limit of {MAX_INTERVALS} intervals; split it into files"
        ));
    }
    let exclusions = groups.iter().map(|group| exclusion(group, &shared, &variables));
    let note = |(first, all)| format!("no input meets {all} of its {arms} cases; the first: {first}");
    // In VNN-LIB 2.0, only the type `real` allows a tool to leave rounding out.
    let unrounded =
        |float| format!("declares {float}, but the claim is over the reals, without its rounding");
    Ok(Property {
        exclusions: exclusions.collect::<Reading<_>>()?,
        notes: impossible.map(note).into_iter().chain(variables.float_type.map(unrounded)).collect(),
    })
}

fn as_bound(formula: &Formula) -> Option<Bound> {
    match formula {
        Formula::Atom(Atom::Bound(bound)) => Some(*bound),
        _ => None,
    }
}

/// The bounds among `parts`. Bounds that are written together and contradict each other are a mistake,
/// whereas those that only meet in the expansion of two `or`s are not.
fn check_conjunction(parts: &[Formula], variables: &Variables) -> Reading<Bounds> {
    for part in parts {
        let Formula::Any(arms) = part else { continue };
        for arm in arms {
            if let Formula::All(parts) = arm {
                check_conjunction(parts, variables)?;
            }
        }
    }
    tighten(parts.iter().filter_map(as_bound), &Bounds::new(), variables)
}

/// The inputs that `bounds` name, each bounded by them and by `shared`. Fails if the box is empty.
fn tighten(bounds: impl Iterator<Item = Bound>, shared: &Bounds, variables: &Variables) -> Reading<Bounds> {
    let mut tightest = Bounds::new();
    for bound in bounds {
        let pair = tightest.entry(bound.input).or_insert_with(|| ends(shared, bound.input));
        let tighter =
            |old: Bound| if bound.is_upper { bound.value < old.value } else { bound.value > old.value };
        let end = &mut pair[usize::from(bound.is_upper)];
        if end.is_none_or(tighter) {
            *end = Some(bound);
        }
        if let [Some(low), Some(high)] = *pair
            && low.value > high.value
        {
            return Err(format!(
                "the box is empty: {} is at least {} (line {}) and at most {} (line {})",
                input_name(variables, bound.input),
                low.value,
                low.line,
                high.value,
                high.line
            ));
        }
    }
    Ok(tightest)
}

fn ends(bounds: &Bounds, input: usize) -> [Option<Bound>; 2] {
    bounds.get(&input).copied().unwrap_or_default()
}

fn input_name(variables: &Variables, index: usize) -> String {
    variables.name(Variable { side: Side::Input, index })
}

/// How many arms [`expand`] gives, and how many terms they hold.
fn measure(formula: &Formula) -> (usize, usize) {
    match formula {
        Formula::Atom(Atom::Bound(_)) => (1, 1),
        Formula::Atom(Atom::Output(inequality)) => (1, inequality.terms.len()),
        Formula::Any(parts) => {
            parts.iter().map(measure).fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1)))
        }
        Formula::All(parts) => parts.iter().map(measure).fold((1, 0), |a, b| {
            (a.0.saturating_mul(b.0), a.1.saturating_mul(b.0).saturating_add(b.1.saturating_mul(a.0)))
        }),
    }
}

/// The disjunctive normal form.
fn expand(formula: &Formula) -> Vec<Vec<&Atom>> {
    match formula {
        Formula::Atom(atom) => vec![vec![atom]],
        Formula::Any(parts) => parts.iter().flat_map(expand).collect(),
        Formula::All(parts) => parts.iter().map(expand).fold(vec![Vec::new()], |mut arms, choices| {
            if let [only] = choices.as_slice() {
                arms.iter_mut().for_each(|arm| arm.extend(only));
                return arms;
            }
            arms.iter().flat_map(|arm| choices.iter().map(|choice| [&arm[..], choice].concat())).collect()
        }),
    }
}

/// The groups in order of first appearance, and the arms with an empty box.
fn group<'a>(
    arms: Vec<Vec<&'a Atom>>,
    shared: &Bounds,
    variables: &Variables,
) -> Reading<(Vec<Group<'a>>, Option<Impossible>)> {
    let (mut groups, mut impossible) = (Vec::new(), None);
    let mut positions = HashMap::new();
    for arm in arms {
        let (mut bounds, mut region) = (Vec::new(), Vec::new());
        for atom in arm {
            match atom {
                Atom::Bound(bound) => bounds.push(*bound),
                Atom::Output(inequality) => region.push(inequality),
            }
        }
        let line = bounds.first().map(|bound| bound.line);
        let tightest = match tighten(bounds.into_iter(), shared, variables) {
            Ok(tightest) => tightest,
            Err(cause) => {
                impossible.get_or_insert((cause, 0)).1 += 1;
                continue;
            }
        };
        if region.is_empty() {
            return Err(located(
                line,
                "no output is constrained, so every output would count as unsafe".into(),
            ));
        }
        let is_own = |bound: &Bound| {
            ends(shared, bound.input)[usize::from(bound.is_upper)].is_none_or(|old| old.value != bound.value)
        };
        let own = tightest.into_values().flatten().flatten().filter(is_own);
        let key: BoxKey = own.map(|bound| (bound.input, bound.is_upper, bound.value)).collect();
        let position = *positions.entry(key.clone()).or_insert_with(|| {
            groups.push(Group { key, line, regions: Vec::new() });
            groups.len() - 1
        });
        groups[position].regions.push(region);
    }
    Ok((groups, impossible))
}

fn located(line: Option<usize>, cause: String) -> String {
    match line {
        Some(line) => at_line(line, format_args!("in this case, {cause}")),
        None => cause,
    }
}

fn exclusion(group: &Group, shared: &Bounds, variables: &Variables) -> Reading<Exclusion> {
    let values = |input| ends(shared, input).map(|end| end.map(|bound| bound.value));
    let mut pairs: Vec<[Option<Number>; 2]> = (0..variables.inputs()).map(values).collect();
    for &(input, is_upper, value) in &group.key {
        pairs[input][usize::from(is_upper)] = Some(value);
    }
    let interval = |(input, pair): (usize, [Option<Number>; 2])| {
        let missing = match pair {
            [Some(low), Some(high)] => return Ok(Interval { low, high }),
            [None, Some(_)] => "lower bound",
            [Some(_), None] => "upper bound",
            [None, None] => "bounds",
        };
        Err(located(
            group.line,
            format!("{} is unbounded: it has no {missing}", input_name(variables, input)),
        ))
    };
    let inputs = pairs.into_iter().enumerate().map(interval).collect::<Reading<_>>()?;

    let mut seen_regions = HashSet::new();
    let mut unsafe_regions = Vec::new();
    for region in &group.regions {
        let mut seen = HashSet::new();
        let rows: Vec<_> =
            region.iter().map(|row| (&row.terms, row.at_most)).filter(|&row| seen.insert(row)).collect();
        if seen_regions.insert(rows.clone()) {
            let owned = |(terms, at_most): (&Vec<_>, _)| Inequality { terms: terms.clone(), at_most };
            unsafe_regions.push(rows.into_iter().map(owned).collect());
        }
    }
    Ok(Exclusion { inputs, unsafe_regions })
}
