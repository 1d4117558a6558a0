//! The bytes of an architecture: a chain in version 1, and a graph in version 2.

use super::Version;
use super::bytes::{Reader, Writer};
use super::error::Result;
use crate::statement::{
    Activation, Architecture, Chain, HiddenLayer, Layer, Link, MAX_INPUTS, MAX_LAYERS, MAX_NEURONS, MAX_SIDE,
    Pool, Tail, Units, Volume, Window,
};

pub(super) fn write_architecture(writer: &mut Writer, architecture: &Architecture, version: Version) {
    let Architecture { input, channels_first, layers, tail, units } = architecture;
    if let Some(Chain { inputs, hidden, outputs, .. }) =
        architecture.as_chain().filter(|_| version == Version::One)
    {
        writer.index(inputs);
        writer.list(&hidden, |writer, layer| {
            writer.index(layer.width);
            write_activation(writer, layer.activation);
        });
        writer.index(outputs);
    } else {
        write_volume(writer, *input);
        writer.index((*channels_first).into());
        writer.list(layers, write_layer);
        writer.option(units.as_ref(), write_units);
    }
    writer.index(match tail {
        Tail::None => 0,
        Tail::Sigmoid => 1,
        Tail::Softmax => 2,
        Tail::ArgMax => 3,
    });
}

pub(super) fn read_architecture(reader: &mut Reader, version: Version) -> Result<Architecture> {
    let read_hidden = |reader: &mut Reader| {
        Ok(HiddenLayer { width: reader.index()?, activation: read_activation(reader)? })
    };
    Ok(match version {
        Version::One => Architecture::from(Chain {
            inputs: reader.index()?,
            hidden: reader.list(MAX_LAYERS, read_hidden)?,
            outputs: reader.index()?,
            tail: read_tail(reader)?,
        }),
        Version::Two => Architecture {
            input: read_volume(reader)?,
            channels_first: reader.tag(2)? == 1,
            layers: reader.list(MAX_LAYERS, read_layer)?,
            units: reader.option(read_units)?,
            tail: read_tail(reader)?,
        },
    })
}

fn write_units(writer: &mut Writer, Units { inputs, biases, outputs }: &Units) {
    writer.list(inputs, |writer, &unit| writer.signed(unit.into()));
    writer.index(*biases as usize);
    writer.signed((*outputs).into());
}

fn read_units(reader: &mut Reader) -> Result<Units> {
    let unit = |reader: &mut Reader| {
        i32::try_from(reader.signed()?).map_err(|_| reader.malformed("a unit is out of range"))
    };
    Ok(Units {
        inputs: reader.list(MAX_INPUTS, unit)?,
        biases: reader.index()? as u32,
        outputs: unit(reader)?,
    })
}

fn read_tail(reader: &mut Reader) -> Result<Tail> {
    Ok(match reader.tag(4)? {
        0 => Tail::None,
        1 => Tail::Sigmoid,
        2 => Tail::Softmax,
        _ => Tail::ArgMax,
    })
}

fn write_layer(writer: &mut Writer, Layer { links, neurons, bias_per_neuron, activation, pool }: &Layer) {
    writer.list(links, |writer, &Link { source, windows, groups }| {
        writer.index(source);
        write_windows(writer, windows);
        writer.index(groups);
    });
    write_volume(writer, *neurons);
    writer.index((*bias_per_neuron).into());
    write_activation(writer, *activation);
    writer.option(*pool, |writer, Pool { windows, grid }| {
        write_windows(writer, windows);
        grid.into_iter().for_each(|side| writer.index(side));
    });
}

fn read_layer(reader: &mut Reader) -> Result<Layer> {
    Ok(Layer {
        links: reader.list(MAX_LAYERS, |reader| {
            let (source, windows) = (reader.at_most(MAX_LAYERS, "a level")?, read_windows(reader)?);
            Ok(Link { source, windows, groups: reader.at_most(MAX_NEURONS, "a number of groups")? })
        })?,
        neurons: read_volume(reader)?,
        bias_per_neuron: reader.tag(2)? == 1,
        activation: read_activation(reader)?,
        pool: reader.option(|reader| {
            Ok(Pool { windows: read_windows(reader)?, grid: [side(reader)?, side(reader)?] })
        })?,
    })
}

fn write_volume(writer: &mut Writer, Volume { grid: [height, width], channels }: Volume) {
    [height, width, channels].into_iter().for_each(|length| writer.index(length));
}

fn read_volume(reader: &mut Reader) -> Result<Volume> {
    Ok(Volume {
        grid: [side(reader)?, side(reader)?],
        channels: reader.at_most(MAX_NEURONS, "a number of channels")?,
    })
}

fn write_windows(writer: &mut Writer, windows: [Window; 2]) {
    for Window { taps, stride, dilation, padding } in windows {
        [taps, stride, dilation, padding].into_iter().for_each(|figure| writer.index(figure));
    }
}

fn read_windows(reader: &mut Reader) -> Result<[Window; 2]> {
    let mut window = || {
        Ok(Window {
            taps: side(reader)?,
            stride: side(reader)?,
            dilation: side(reader)?,
            padding: side(reader)?,
        })
    };
    Ok([window()?, window()?])
}

fn side(reader: &mut Reader) -> Result<usize> {
    reader.at_most(MAX_SIDE, "a length along a side of an image")
}

fn write_activation(writer: &mut Writer, activation: Activation) {
    match activation {
        Activation::Relu => writer.index(0),
        Activation::LeakyRelu(leak) => {
            writer.index(1);
            writer.raw(&leak.to_le_bytes());
        }
        Activation::Sigmoid => writer.index(2),
        Activation::Tanh => writer.index(3),
        Activation::Arctan => writer.index(4),
        Activation::Identity => writer.index(5),
        Activation::Clip => writer.index(6),
        Activation::Elu => writer.index(7),
        Activation::Softplus => writer.index(8),
        Activation::Gelu => writer.index(9),
        Activation::GeluTanh => writer.index(10),
        Activation::Silu => writer.index(11),
    }
}

fn read_activation(reader: &mut Reader) -> Result<Activation> {
    Ok(match reader.tag(12)? {
        0 => Activation::Relu,
        1 => Activation::LeakyRelu(f32::from_le_bytes(reader.array()?)),
        2 => Activation::Sigmoid,
        3 => Activation::Tanh,
        4 => Activation::Arctan,
        5 => Activation::Identity,
        6 => Activation::Clip,
        7 => Activation::Elu,
        8 => Activation::Softplus,
        9 => Activation::Gelu,
        10 => Activation::GeluTanh,
        _ => Activation::Silu,
    })
}
