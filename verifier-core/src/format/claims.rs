//! The bytes of a set of claims. Writers take each type apart, so a new field cannot be left out.

use alloc::{format, string::ToString, sync::Arc, vec::Vec};

use super::Version;
use super::annotations::{read_annotations, write_annotations};
use super::bytes::{Reader, Writer};
use super::error::Result;
use crate::statement::{
    Annotations, Claim, ClaimBody, ClaimSet, Exclusion, Goal, Inequality, Interval, Label, MAX_CASES,
    MAX_CLAIMS, MAX_HALFSPACES, MAX_INPUTS, MAX_TAG_BYTES, Neighbourhood, Number, Prediction, Radius, Seal,
    SealedClaims, SealedLabels, Sensitive,
};

pub(super) fn write_claims(writer: &mut Writer, set: &ClaimSet, version: Version) {
    let ClaimSet { features, claims, annotations, sealed } = set;
    if version == Version::Two {
        writer.option(sealed.as_deref(), write_sealed);
    }
    if sealed.is_some() {
        return;
    }
    writer.names(features.as_deref());
    writer.list(claims, |writer, Claim { name, body }| {
        writer.bytes(name.as_bytes());
        match body {
            ClaimBody::Property(exclusions) => {
                writer.index(0);
                writer.list(exclusions, write_exclusion);
            }
            ClaimBody::Prediction(prediction) => write_prediction(writer, prediction),
        }
    });
    if version == Version::Two {
        write_annotations(writer, annotations);
    }
}

pub(super) fn read_claims(reader: &mut Reader, version: Version) -> Result<ClaimSet> {
    if version == Version::Two
        && let Some(sealed) = reader.option(read_sealed)?
    {
        return sealed.into_set().map_err(|error| reader.malformed(error.to_string()));
    }
    let features = reader.names()?;
    let claims = reader.list(MAX_CLAIMS, |reader| {
        let name = reader.text(MAX_TAG_BYTES)?;
        let body = match reader.tag(if version == Version::One { 2 } else { 3 })? {
            0 => ClaimBody::Property(reader.list(MAX_CASES, read_exclusion)?),
            tag => ClaimBody::Prediction(read_prediction(reader, tag == 2, version)?),
        };
        Ok(Claim { name, body })
    })?;
    let annotations =
        if version == Version::Two { read_annotations(reader)? } else { Annotations::default() };
    Ok(ClaimSet { features, claims, annotations, sealed: None })
}

fn write_sealed(writer: &mut Writer, SealedClaims { seal, around, goal, labels }: &SealedClaims) {
    writer.bytes(&seal.encode());
    write_neighbourhood(writer, around);
    writer.index(goal.distance().is_some().into());
    write_goal(writer, *goal);
    match labels {
        SealedLabels::OfSeal => writer.index(0),
        SealedLabels::Hidden => writer.index(1),
        SealedLabels::Decisions(classes) => {
            writer.index(2);
            writer.list(classes, |writer, &class| writer.index(class));
        }
    }
}

fn read_sealed(reader: &mut Reader) -> Result<SealedClaims> {
    let seal = Seal::decode(reader.bytes(usize::MAX)?)
        .map_err(|cause| reader.malformed(format!("in its seal, {cause}")))?;
    let around = Arc::new(read_neighbourhood(reader, Version::Two)?);
    let is_value = reader.tag(2)? == 1;
    let goal = read_goal(reader, is_value)?;
    let labels = match reader.tag(3)? {
        0 => SealedLabels::OfSeal,
        1 => SealedLabels::Hidden,
        _ => SealedLabels::Decisions(reader.list(MAX_CLAIMS, Reader::index)?),
    };
    Ok(SealedClaims { seal, around, goal, labels })
}

fn write_exclusion(writer: &mut Writer, Exclusion { inputs, unsafe_regions }: &Exclusion) {
    writer.list(inputs, |writer, &interval| write_interval(writer, interval));
    writer.list(unsafe_regions, |writer, region| {
        writer.list(region, |writer, Inequality { terms, at_most }| {
            write_indexed(writer, terms);
            writer.number(*at_most);
        });
    });
}

fn read_exclusion(reader: &mut Reader) -> Result<Exclusion> {
    let inputs = reader.list(MAX_INPUTS, read_interval)?;
    let unsafe_regions = reader.list(MAX_HALFSPACES, |reader| {
        reader.list(MAX_HALFSPACES, |reader| {
            Ok(Inequality { terms: read_indexed(reader)?, at_most: reader.number()? })
        })
    })?;
    Ok(Exclusion { inputs, unsafe_regions })
}

/// A valid claim about a public row has a stated class, a stated value or a hidden value.
fn write_prediction(writer: &mut Writer, prediction: &Prediction) {
    let Prediction { centre: _, around, goal, label } = prediction;
    writer.index(if goal.distance().is_some() { 2 } else { 1 });
    writer.list(prediction.point(), |writer, &value| writer.number(value));
    write_neighbourhood(writer, around);
    match label.class() {
        Some(class) => writer.index(class),
        None => writer.option(label.value(), Writer::number),
    }
    write_goal(writer, *goal);
}

fn read_prediction(reader: &mut Reader, is_value: bool, version: Version) -> Result<Prediction> {
    Ok(Prediction {
        centre: Some(reader.list(MAX_INPUTS, Reader::number)?),
        around: Arc::new(read_neighbourhood(reader, version)?),
        label: match is_value {
            true => reader.option(Reader::number)?.map_or(Label::Hidden, Label::Value),
            false => Label::Class(reader.index()?),
        },
        goal: read_goal(reader, is_value)?,
    })
}

fn write_goal(writer: &mut Writer, goal: Goal) {
    match goal {
        Goal::Class { target, threshold } => {
            writer.option(target, Writer::index);
            writer.option(threshold, Writer::number);
        }
        Goal::Within(distance) => writer.number(distance),
    }
}

fn read_goal(reader: &mut Reader, is_value: bool) -> Result<Goal> {
    Ok(match is_value {
        true => Goal::Within(reader.number()?),
        false => {
            Goal::Class { target: reader.option(Reader::index)?, threshold: reader.option(Reader::number)? }
        }
    })
}

fn write_neighbourhood(writer: &mut Writer, Neighbourhood { radius, clip, sensitive }: &Neighbourhood) {
    match radius {
        Radius::Uniform(radius) => {
            writer.index(0);
            writer.number(*radius);
        }
        Radius::Euclidean(radius) => {
            writer.index(1);
            writer.number(*radius);
        }
        Radius::PerFeature(radii) => {
            writer.index(2);
            write_indexed(writer, radii);
        }
    }
    writer.option(*clip, write_interval);
    writer.list(sensitive, write_sensitive);
}

fn read_neighbourhood(reader: &mut Reader, version: Version) -> Result<Neighbourhood> {
    Ok(Neighbourhood {
        radius: match reader.tag(3)? {
            0 => Radius::Uniform(reader.number()?),
            1 => Radius::Euclidean(reader.number()?),
            _ => Radius::PerFeature(read_indexed(reader)?),
        },
        clip: reader.option(read_interval)?,
        sensitive: reader.list(MAX_INPUTS, |reader| read_sensitive(reader, version))?,
    })
}

fn write_sensitive(writer: &mut Writer, group: &Sensitive) {
    match group {
        Sensitive::Values { feature, values } => {
            writer.index(0);
            writer.index(*feature);
            writer.list(values, |writer, &value| writer.number(value));
        }
        Sensitive::Range { feature, range } => {
            writer.index(1);
            writer.index(*feature);
            write_interval(writer, *range);
        }
        Sensitive::OneHot { features } => {
            writer.index(2);
            writer.list(features, |writer, &feature| writer.index(feature));
        }
        Sensitive::Choice { features, hot } => {
            writer.index(3);
            writer.list(features, |writer, &feature| writer.index(feature));
            writer.list(hot, |writer, &input| writer.option(input, Writer::index));
        }
    }
}

fn read_sensitive(reader: &mut Reader, version: Version) -> Result<Sensitive> {
    Ok(match reader.tag(if version == Version::One { 3 } else { 4 })? {
        0 => Sensitive::Values { feature: reader.index()?, values: reader.list(MAX_CASES, Reader::number)? },
        1 => Sensitive::Range { feature: reader.index()?, range: read_interval(reader)? },
        2 => Sensitive::OneHot { features: reader.list(MAX_INPUTS, Reader::index)? },
        _ => Sensitive::Choice {
            features: reader.list(MAX_INPUTS, Reader::index)?,
            hot: reader.list(MAX_CASES, |reader| reader.option(Reader::index))?,
        },
    })
}

fn write_interval(writer: &mut Writer, Interval { low, high }: Interval) {
    writer.number(low);
    writer.number(high);
}

fn read_interval(reader: &mut Reader) -> Result<Interval> {
    Ok(Interval { low: reader.number()?, high: reader.number()? })
}

fn write_indexed(writer: &mut Writer, entries: &[(usize, Number)]) {
    writer.list(entries, |writer, &(index, number)| {
        writer.index(index);
        writer.number(number);
    });
}

fn read_indexed(reader: &mut Reader) -> Result<Vec<(usize, Number)>> {
    reader.list(MAX_INPUTS, |reader| Ok((reader.index()?, reader.number()?)))
}
