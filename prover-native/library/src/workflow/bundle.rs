//! The proofs of one bundle of certified claims.

use std::borrow::Cow;

use panda_base::{error::Result, timing::phase};
use panda_verifier::{
    format::Bundle,
    statement::{Case, Extent, Store},
};
use rayon::prelude::*;

use super::{Assessor, assess::Assessed};
use crate::{
    engine::{Lines, Opened},
    plan::{Cover, Parent, Plan},
    search::{Leaf, Tree},
};

/// Adds the bundle's proofs to those of its part. `claims` has an entry for each of the bundle's claims.
pub(super) fn prove_bundle(
    assessor: &Assessor,
    model_seed: &[u8; 32],
    bundle: &Bundle,
    claims: &[&Assessed],
    proofs: &mut Vec<Vec<u8>>,
) -> Result<()> {
    let (grid, first_context) = (assessor.grid, bundle.context(proofs.len(), None));
    let cases: Vec<&(Case, Tree)> = claims.iter().flat_map(|claim| &claim.cases).collect();
    let seal =
        assessor.revealed.map(|revealed| (revealed.cells(), &revealed.rules, bundle.seal_lines.clone()));
    let shared = (!bundle.shared.is_empty()).then(|| {
        let architecture = grid.architecture();
        let matrices =
            [labels(bundle, claims, architecture.outputs()), leaves(bundle, &cases, architecture.inputs())];
        (bundle.shared, first_context.as_slice(), matrices)
    });
    let opened = phase("open", || Opened::new(grid, model_seed, seal, shared))?;
    proofs.extend(opened.shared_proof.clone());
    let context = |number| bundle.context(number, opened.shared_proof.as_deref());

    for places in &bundle.covers {
        let covers: Vec<Cover> =
            places.iter().map(|&place| cover(cases[place], bundle.splits[place].boxes)).collect();
        let (context, splits) = (context(proofs.len()), bundle.cover(places));
        proofs.push(phase("prove cover", || grid.prove_cover(&opened, &context, &splits, &covers))?);
    }
    for batch in bundle.batches() {
        let plans = batch.par_iter().map(|&(place, index)| assessor.plan(leaf(&cases[place].1, index)));
        let (plans, stated): (Vec<Cow<Plan>>, _) = (plans.collect(), bundle.cases(&batch));
        let (context, pairs) =
            (context(proofs.len()), Vec::from_iter(stated.iter().zip(plans.iter().map(Cow::as_ref))));
        let solved = claims.first().and_then(|claim| claim.solved.as_ref());
        let proof = phase("prove", || {
            let known = solved.and_then(|solved| grid.prove_solved(&opened, &context, &pairs, solved));
            known.unwrap_or_else(|| grid.prove_batch(&opened, &context, &pairs))
        });
        proofs.push(proof?);
    }
    Ok(())
}

/// Boxes beyond the tree's own repeat its last.
fn leaf(tree: &Tree, index: usize) -> &Leaf {
    &tree.leaves[index.min(tree.leaves.len() - 1)]
}

fn labels(bundle: &Bundle, claims: &[&Assessed], outputs: usize) -> Lines {
    let mut by_line = vec![&[][..]; bundle.shared.labels];
    let of_cases = claims.iter().flat_map(|claim| claim.cases.iter().map(|_| claim.label.as_slice()));
    for (split, label) in bundle.splits.iter().zip(of_cases) {
        if let Some((_, line)) = split.case.private.label.filter(|(_, line)| line.store == Store::Labels) {
            by_line[line.number] = label;
        }
    }
    Lines::new(by_line.len(), outputs, |line, cells| {
        cells[..by_line[line].len()].copy_from_slice(by_line[line])
    })
}

fn leaves(bundle: &Bundle, cases: &[&(Case, Tree)], inputs: usize) -> Lines {
    let split = bundle.splits.iter().zip(cases).filter(|(split, _)| split.boxes > 1);
    let mut boxes =
        split.flat_map(|(split, (_, tree))| (0..split.boxes).map(|index| &leaf(tree, index).case));
    Lines::new(bundle.shared.leaves, 2 * inputs, |_, cells| {
        let numbers = boxes.next().into_iter().flat_map(|case| case.centre.iter().chain(half_widths(case)));
        cells.iter_mut().zip(numbers).for_each(|(cell, number)| *cell = *number);
    })
}

fn cover((root, tree): &(Case, Tree), boxes: usize) -> Cover {
    let ends = root.centre.iter().zip(half_widths(root)).map(|(centre, half)| [centre - half, centre + half]);
    let parents = tree.cuts.iter().map(|cut| Parent { node: cut.node, cut: Some((cut.input, cut.at)) });
    Cover::new(ends.collect(), parents, tree.leaves.iter().map(|leaf| leaf.node).collect(), boxes)
}

fn half_widths(case: &Case) -> &[i64] {
    match &case.extent {
        Extent::Box(half_widths) => half_widths,
        Extent::Ball(_) => unreachable!("only boxes are split"),
    }
}
