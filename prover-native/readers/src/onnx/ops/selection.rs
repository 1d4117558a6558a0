//! Operators that move, repeat or drop cells.

use super::classifier;
use crate::onnx::call::{Call, needed};
use crate::onnx::causes::{Step, quoted, refuse, require};
use crate::onnx::shape::{self, broadcast, offsets, position, sizes, spread, strides};
use crate::onnx::tensor::{Cells, Ranking, Tensor};

const EMBEDDING: &str = "its indices depend on the model's input, as those of an embedding do; \
     embeddings are not supported, so export the model from the embedded vectors on";

/// The tensor of `shape` whose cell lies, on each axis of `x`, at `source(axis, coordinate)`.
fn per_axis(
    call: &Call,
    x: &Tensor,
    shape: Vec<usize>,
    source: impl Fn(usize, usize) -> usize,
) -> Step<Tensor> {
    if let Cells::Ranked(scores, Ranking::Probabilities) = &x.cells {
        call.budget.reserve(&shape)?;
        return Ok(Tensor { shape, kind: x.kind, cells: Cells::Ranked(scores.clone(), Ranking::Selected) });
    }
    let strides = strides(&x.shape);
    call.budget.pick(&[x], shape, |shape| Ok(offsets(shape, |axis, at| source(axis, at) * strides[axis])))
}

fn resized(shape: &[usize], axis: usize, size: usize) -> Vec<usize> {
    [&shape[..axis], &[size], &shape[axis + 1..]].concat()
}

pub(super) fn transpose(call: &Call) -> Step<Tensor> {
    let (listed, x) = (call.ints("perm")?, call.operand(0)?);
    let rank = x.shape.len();
    let order = listed.map_or_else(|| Ok((0..rank).rev().collect()), |listed| shape::axes(listed, rank))?;
    require(order.len() == rank, "`perm` does not list every axis")?;
    with_axes(call, x, &order)
}

/// `order` lists each axis once.
pub(in crate::onnx) fn with_axes(call: &Call, x: &Tensor, order: &[usize]) -> Step<Tensor> {
    let shape = order.iter().map(|&axis| x.shape[axis]).collect();
    if order.iter().filter(|&&axis| x.shape[axis] != 1).is_sorted() {
        return Ok(x.reshaped(shape));
    }
    let strides = strides(&x.shape);
    call.budget.pick(&[x], shape, |shape| Ok(offsets(shape, |axis, at| at * strides[order[axis]])))
}

pub(super) fn slice(call: &Call) -> Step<Tensor> {
    let (starts, ends) = (needed(call.list("starts", 1)?, "starts")?, needed(call.list("ends", 2)?, "ends")?);
    let listed = call.list("axes", 3)?.unwrap_or_else(|| (0..starts.len() as i64).collect());
    let steps = call.list("steps", 4)?.unwrap_or_else(|| vec![1; starts.len()]);
    let x = call.operand(0)?;
    require(
        [&ends, &listed, &steps].iter().all(|list| list.len() == starts.len()),
        "its lists differ in length",
    )?;
    let (mut shape, mut walks) = (x.shape.clone(), vec![(0, 1); x.shape.len()]);
    for (index, axis) in shape::axes(&listed, x.shape.len())?.into_iter().enumerate() {
        let (size, step) = (x.shape[axis] as i64, steps[index]);
        let wrapped = |bound: i64| if bound < 0 { bound + size } else { bound };
        let (start, end) = (wrapped(starts[index]), wrapped(ends[index]));
        let (start, span) = match step {
            0 => return refuse("a step is 0"),
            _ if size == 0 => (0, 0),
            1.. => (start.clamp(0, size), end.clamp(0, size) - start.clamp(0, size)),
            _ if end >= i32::MAX.into() => {
                return refuse("a backward slice to the largest end is ambiguous");
            }
            _ => (start.clamp(0, size - 1), start.clamp(0, size - 1) - end.clamp(-1, size - 1)),
        };
        shape[axis] = (span.max(0) as u64).div_ceil(step.unsigned_abs()) as usize;
        walks[axis] = (start, step);
    }
    per_axis(call, x, shape, |axis, at| (walks[axis].0 + at as i64 * walks[axis].1) as usize)
}

pub(super) fn split(call: &Call) -> Step<Vec<Tensor>> {
    let (axis, stated) = (call.int("axis")?.unwrap_or(0), call.int("num_outputs")?);
    let (listed, x, count) = (call.list("split", 1)?, call.operand(0)?, call.node.output.len());
    let axis = shape::axis(axis, x.shape.len())?;
    let (size, share) = (x.shape[axis], x.shape[axis].div_ceil(count));
    let lengths: Vec<usize> = match listed {
        Some(listed) => listed.iter().map(|&length| (length as usize).min(size + 1)).collect(),
        None if stated.is_some() => {
            (0..count).map(|part| share.min(size.saturating_sub(part * share))).collect()
        }
        None => vec![share; count],
    };
    let fits = lengths.len() == count && lengths.iter().sum::<usize>() == size;
    require(fits && stated.is_none_or(|stated| stated == count as i64), "its parts do not make up the axis")?;
    let mut end = 0;
    let part = |&length: &usize| {
        let start = end;
        end += length;
        per_axis(
            call,
            x,
            resized(&x.shape, axis, length),
            |other, at| if other == axis { start + at } else { at },
        )
    };
    lengths.iter().map(part).collect()
}

fn take(call: &Call, x: &Tensor, axis: usize, indices: &Tensor) -> Step<Tensor> {
    require(!call.varies(1), EMBEDDING)?;
    let listed = indices.integers()?.into_iter().map(|index| position(index, x.shape[axis], "index"));
    let listed = listed.collect::<Step<Vec<_>>>()?;
    per_axis(
        call,
        x,
        resized(&x.shape, axis, listed.len()),
        |other, at| if other == axis { listed[at] } else { at },
    )
}

fn is_class(tensor: &Tensor) -> bool {
    matches!(tensor.cells, Cells::Ranked(_, Ranking::Class(_)))
}

pub(super) fn gather(call: &Call) -> Step<Tensor> {
    let (axis, x) = (call.int("axis")?.unwrap_or(0), call.operand(0)?);
    // Behind a refusal the indices may still be a class, but only a list can hold its labels.
    require(x.shape.len() < 2 || !call.varies(1) || call.operand(1).is_ok(), EMBEDDING)?;
    let indices = call.operand(1)?;
    let axis = shape::axis(axis, x.shape.len())?;
    if is_class(indices) {
        return classifier::look_up(call, x, indices, indices.shape.clone());
    }
    let shape = [&x.shape[..axis], &indices.shape, &x.shape[axis + 1..]].concat();
    shape::check_rank(shape.len())?;
    Ok(take(call, x, axis, indices)?.reshaped(shape))
}

/// `ArrayFeatureExtractor` gathers along the last axis, and makes a row of a vector.
pub(super) fn extract(call: &Call) -> Step<Tensor> {
    let (x, indices) = (call.operand(0)?, call.operand(1)?);
    if is_class(indices) {
        return classifier::look_up(call, x, indices, vec![1, 1]);
    }
    let taken = take(call, x, shape::axis(-1, x.shape.len())?, indices)?;
    require(indices.integers()?.iter().all(|&index| index >= 0), "an index is negative")?;
    Ok(if x.shape.len() == 1 { taken.reshaped(vec![1, taken.size()]) } else { taken })
}

pub(super) fn concat(call: &Call) -> Step<Tensor> {
    let axis = needed(call.int("axis")?.or((call.opset < 4).then_some(1)), "axis")?;
    let operands = call.all_operands()?;
    let first = &operands[0].shape;
    let axis = shape::axis(axis, first.len())?;
    if let [only] = operands[..] {
        return Ok(only.clone());
    }
    let fits = |x: &&Tensor| x.shape.len() == first.len() && resized(&x.shape, axis, first[axis]) == *first;
    require(operands.iter().all(fits), "the shapes of its operands do not fit together")?;
    let shape = resized(first, axis, operands.iter().map(|x| x.shape[axis]).sum());
    let blocks: usize = first[..axis].iter().product();
    call.budget.spend(blocks * operands.len())?;
    call.budget.pick(&operands, shape, |_| {
        let mut cells = Vec::new();
        for block in 0..blocks {
            let mut start = 0;
            for size in operands.iter().map(|x| x.size()) {
                cells.extend(start + block * (size / blocks)..start + (block + 1) * (size / blocks));
                start += size;
            }
        }
        Ok(cells)
    })
}

pub(super) fn expand(call: &Call) -> Step<Tensor> {
    let x = call.operand(0)?;
    let shape = broadcast(&x.shape, &sizes(&call.operand(1)?.integers()?)?)?;
    call.budget.pick(&[x], shape, |shape| spread(&x.shape, shape))
}

/// On one axis: `cut` cells go, the next `kept` stay, and `before` new ones come in front of them.
#[derive(Clone, Copy)]
struct Padding {
    cut: i64,
    kept: i64,
    before: i64,
}

pub(super) fn pad(call: &Call) -> Step<Tensor> {
    let mode = call.text("mode")?.unwrap_or("constant");
    if !matches!(mode, "constant" | "reflect" | "edge" | "wrap") {
        return refuse(format!("the mode {} is not supported", quoted(mode)));
    }
    let (pads, fill) = (needed(call.list("pads", 1)?, "pads")?, call.number("value", 2)?.unwrap_or(0.0));
    let x = call.operand(0)?;
    let rank = x.shape.len();
    let axes =
        call.list("axes", 3)?.map_or_else(|| Ok((0..rank).collect()), |listed| shape::axes(&listed, rank))?;
    require(pads.len() == 2 * axes.len(), "`pads` must have two values per axis")?;
    // Negative pads cut first, and the others extend what is kept, as in onnxruntime.
    let mut shape = x.shape.clone();
    let mut plans: Vec<_> =
        shape.iter().map(|&size| Padding { cut: 0, kept: size as i64, before: 0 }).collect();
    for (index, &axis) in axes.iter().enumerate() {
        let (size, start, end) = (x.shape[axis] as i64, pads[index], pads[index + axes.len()]);
        let kept = size.saturating_add(start.min(0)).saturating_add(end.min(0));
        let defined = match mode {
            "constant" => kept >= 0,
            "reflect" => kept > 0 && start.max(end) < kept,
            _ => kept > 0,
        };
        require(defined, "the pads do not fit the tensor's size in this mode")?;
        shape[axis] = size.saturating_add(start).saturating_add(end) as usize;
        plans[axis] = Padding { cut: -start.min(0), kept, before: start.max(0) };
    }
    let strides = strides(&x.shape);
    let offset = |axis: usize, at: usize| {
        let Padding { cut, kept, before } = plans[axis];
        let (at, last) = (at as i64 - before, kept - 1);
        let source = match mode {
            _ if (0..=last).contains(&at) => at,
            "reflect" => last - (last - at.abs()).abs(),
            "edge" => at.clamp(0, last),
            "wrap" => at.rem_euclid(last + 1),
            _ => return usize::MAX,
        };
        (cut + source) as usize * strides[axis]
    };
    // The fill is the cell that follows those of `x`.
    call.budget.pick(&[x, &Tensor::list(x.kind, vec![fill])], shape, |shape| {
        Ok(offsets(shape, offset).into_iter().map(|cell| cell.min(x.size())).collect())
    })
}
