//! Level 0: the cases' input regions.

use alloc::vec::Vec;

use super::enclosure::Enclosure;
use super::forward::{Level, Region};
use super::sealed::sealed_regions;
use super::windows::level_shape;
use super::{Group, Relations, Subject, checks::*};
use crate::circuit::{Contraction, Expression, Signs, Tensor};
use crate::proof::{Rejection, Result, ensure, part};
use crate::statement::{Architecture, Case, Extent, INPUT_LIMIT, MatrixLine, Store};

/// Refuses a region that does not fit the network, or is beyond the limit.
pub(super) fn input_level(
    builder: &mut Relations,
    subject: Subject<'_>,
    number: usize,
    group: &Group<'_>,
) -> Result<Level> {
    let cases: Vec<&Case> = group.cases.iter().map(|&(_, case)| case).collect();
    let boxes = match group.kind.inputs {
        None => return public_level(builder, subject.architecture, group),
        Some(Store::Seal) => sealed_regions(builder, subject, number, &cases)?,
        Some(Store::Leaves) if !group.kind.is_ball => {
            leaves(builder, subject, &Vec::from_iter(cases.iter().map(|case| case.private.inputs)))?
        }
        Some(_) => return Err(Rejection::OutOfRange),
    };
    let mut on_level = |flat: Expression| {
        let flat = builder.derive(ALIAS, flat);
        builder.derive(ALIAS, in_level_order(subject.architecture, cases.len(), &flat))
    };
    let (mid, size) = (on_level((&boxes.middle).into()), on_level(boxes.size));
    if group.kind.is_ball {
        let radii = cases.iter().map(|case| match case.extent {
            Extent::Ball(radius @ 0..=INPUT_LIMIT) => Ok(i128::from(radius)),
            _ => Err(Rejection::OutOfRange),
        });
        let radius =
            builder.known(PUBLIC, &[cases.len()], radii.collect::<Result<Vec<_>>>()?.into_iter().enumerate());
        let channels = subject.architecture.input.channels as i128;
        let magnitude = builder.derive(ALIAS, Expression::from(&size).summed(3) + &radius * channels);
        return Ok(Level { mid, magnitude, region: Region::Ball(radius) });
    }
    let radius = on_level((&boxes.half_width).into());
    Ok(Level::of_box(builder, mid, (&size).into(), radius))
}

/// The boxes on these lines. A half-width is the sum of both parts of its cell, and so never negative.
pub(super) fn leaves(
    builder: &mut Relations,
    subject: Subject<'_>,
    lines: &[Option<MatrixLine>],
) -> Result<Enclosure> {
    let inputs = subject.architecture.inputs();
    let middle = subject.read(builder, Store::Leaves, lines.iter().copied(), 0..inputs)?;
    let half_width = subject.read(builder, Store::Leaves, lines.iter().copied(), inputs..2 * inputs)?;
    let [size, half_width] = [&middle, &half_width].map(|cells| builder.blend(ALIAS, cells, Signs::ABSOLUTE));
    Ok(Enclosure { middle, size: (&size).into(), half_width })
}

/// From a tensor by case and input, in the order of a claim.
fn in_level_order(architecture: &Architecture, cases: usize, flat: &Tensor) -> Expression {
    let (shape, mut sum) = (level_shape(cases, architecture.input), Contraction::default());
    let ([case, y, x, channel], [_, height, width, channels]) =
        (sum.axes(shape), shape.map(|length| length as i64));
    let pixel = x.clone().plus(width, &y);
    let input = match architecture.channels_first {
        true => pixel.plus(height * width, &channel),
        false => channel.clone().plus(channels, &pixel),
    };
    sum.read(flat, &[&case, &input]);
    sum.add_to(&shape, &[&case, &y, &x, &channel])
}

fn public_level(builder: &mut Relations, architecture: &Architecture, group: &Group<'_>) -> Result<Level> {
    let (mut centres, mut radii) = (Vec::new(), Vec::new());
    for (_, case) in &group.cases {
        ensure(case.centre.len() == architecture.inputs())?;
        ensure(!matches!(&case.extent, Extent::Box(radii) if radii.len() != case.centre.len()))?;
        for input in architecture.input_order() {
            let centre = *part(&case.centre, input)?;
            let radius = match &case.extent {
                Extent::Box(radii) => *part(radii, input)?,
                Extent::Ball(radius) => *radius,
            };
            ensure((-INPUT_LIMIT..=INPUT_LIMIT).contains(&centre) && (0..=INPUT_LIMIT).contains(&radius))?;
            centres.push(i128::from(centre));
            radii.push(i128::from(radius));
        }
    }
    let shape @ [cases, height, width, channels] = level_shape(group.cases.len(), architecture.input);
    let magnitudes = centres.iter().zip(&radii).map(|(centre, radius)| centre.abs() + radius);
    let magnitudes: Vec<i128> = magnitudes.collect();
    let by_pixel = magnitudes.chunks(channels).map(|pixel| pixel.iter().sum());
    let magnitude = builder.known(PUBLIC, &[cases, height, width], by_pixel.enumerate());
    let mid = builder.known(PUBLIC, &shape, centres.into_iter().enumerate());
    let region = if group.kind.is_ball {
        let by_case = radii.into_iter().step_by(architecture.inputs());
        Region::Ball(builder.known(PUBLIC, &[cases], by_case.enumerate()))
    } else {
        let by_pixel = radii.chunks(channels).map(|pixel| pixel.iter().map(|radius| radius * radius).sum());
        let energy = builder.known(PUBLIC, &[cases, height, width], by_pixel.enumerate());
        Region::Box { radius: builder.known(PUBLIC, &shape, radii.into_iter().enumerate()), energy }
    };
    Ok(Level { mid, magnitude, region })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statement::{Volume, tests::graph};

    #[test]
    fn a_private_image_is_read_in_the_order_of_a_public_one() {
        for channels_first in [false, true] {
            let image = Volume { grid: [2, 3], channels: 4 };
            let architecture = Architecture { channels_first, ..graph(image, Vec::new(), 2) };
            let level = in_level_order(&architecture, 1, &Tensor { number: 0, shape: [1, 24].into() });
            let input = &level.0[0].factors[0].indices[1];
            let read = (0..24).map(|cell| input.at(&[cell / 12, cell / 4 % 3, cell % 4], 24).unwrap());
            assert_eq!(Vec::from_iter(read), Vec::from_iter(architecture.input_order()));
        }
    }
}
