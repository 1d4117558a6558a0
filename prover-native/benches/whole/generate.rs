//! Random models with claims that hold.

#[path = "../../../tests/support/onnx.rs"]
mod onnx;

use std::{fs, path::Path};

use crate::instances::Files;
use anyhow::Result;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const RADIUS: f64 = 0.001;
/// Class 0 wins by about this much.
const LEAD: f32 = 100.0;
const CIFAR: [usize; 3] = [3, 32, 32];

/// A model that can be generated.
pub enum Shape {
    Dense {
        widths: Vec<usize>,
        activation: &'static str,
    },
    /// The usual network of certified training on CIFAR-10: five convolutions and two dense layers.
    Cnn7,
}

/// One claim on a dense network is a property against one class, as in the paper. Others are rows, against all classes.
pub fn files(shape: &Shape, claims: usize, folder: &Path) -> Result<Files> {
    let (random, model) = (&mut ChaCha8Rng::seed_from_u64(0), folder.join("model.onnx"));
    let (file, inputs) = match shape {
        Shape::Dense { widths, activation } => (dense(random, widths, activation), widths[0]),
        Shape::Cnn7 => (cnn7(random), CIFAR.iter().product()),
    };
    fs::write(&model, file)?;

    let mut point = || (0..inputs).map(|_| f64::from(random.random::<u8>()) / 250.0).collect::<Vec<_>>();
    let (name, text, options) = match shape {
        Shape::Dense { widths, .. } if claims == 1 => {
            ("claim.vnnlib", property(&point(), widths[widths.len() - 1]), vec!["--vnnlib".into()])
        }
        _ => {
            let row = |_| point().iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
            ("claims.csv", (0..claims).map(row).collect(), vec![format!("--eps={RADIUS}"), "--input".into()])
        }
    };
    fs::write(folder.join(name), text)?;
    let claims = [options, vec![folder.join(name).display().to_string()]].concat();
    Ok(Files { model, claims, sealing: Vec::new() })
}

/// Each new row is one of the table's, with its first cell from another.
pub fn rows_like(table: &str, rows: usize) -> String {
    let (mut random, mut lines) = (ChaCha8Rng::seed_from_u64(0), table.lines());
    let mut text = format!("{}\n", lines.next().unwrap_or_default());
    let known: Vec<(&str, &str)> = lines.filter_map(|line| line.split_once(',')).collect();
    for _ in 0..rows {
        let [(first, _), (_, rest)] = [(); 2].map(|()| known[random.random_range(0..known.len())]);
        text += &format!("{first},{rest}\n");
    }
    text
}

fn layer(random: &mut ChaCha8Rng, inputs: usize, outputs: usize, scale: f32) -> onnx::Layer {
    let mut row = |length| (0..length).map(|_| random.random_range(-scale..scale)).collect();
    ((0..outputs).map(|_| row(inputs)).collect(), row(outputs))
}

fn dense(random: &mut ChaCha8Rng, widths: &[usize], activation: &str) -> Vec<u8> {
    let between = |pair: &[usize]| layer(random, pair[0], pair[1], (pair[0] as f32).sqrt().recip());
    let mut layers: Vec<_> = widths.windows(2).map(between).collect();
    layers[widths.len() - 2].1[0] = LEAD;
    onnx::dense(&layers, activation)
}

fn cnn7(random: &mut ChaCha8Rng) -> Vec<u8> {
    // As after training with intervals, a layer no more than doubles their width.
    let mut tame = |inputs: usize, outputs| layer(random, inputs, outputs, 4.0 / inputs as f32);
    let (mut graph, mut last, mut below) = (onnx::Graph::new(&CIFAR), onnx::INPUT.to_owned(), CIFAR[0]);
    for (channels, stride) in [(64, 1), (64, 1), (128, 2), (128, 1), (128, 1)] {
        last = graph.conv(&last, &tame(9 * below, channels), stride);
        last = graph.node("Relu", &[&last], &[]);
        below = channels;
    }
    last = graph.node("Flatten", &[&last], &[]);
    last = graph.gemm(&last, &tame(16 * 16 * below, 512));
    last = graph.node("Relu", &[&last], &[]);
    let mut scores = tame(512, 10);
    scores.1[0] = LEAD;
    last = graph.gemm(&last, &scores);
    graph.finish(&last, 10)
}

fn property(centre: &[f64], outputs: usize) -> String {
    let inputs = centre.iter().enumerate().map(|(index, value)| {
        let (low, high) = (value - RADIUS, value + RADIUS);
        format!("(declare-const X_{index} Real) (assert (<= {low:.3} X_{index})) (assert (<= X_{index} {high:.3}))\n")
    });
    let outputs = (0..outputs).map(|index| format!("(declare-const Y_{index} Real)\n"));
    inputs.chain(outputs).chain(["(assert (<= Y_0 Y_1))\n".into()]).collect()
}
