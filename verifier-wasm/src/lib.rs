//! WebAssembly bindings of the verifier. `web/src/panda.ts` gives them their types.

use panda_verifier::{Verifier, format::Fingerprint};
use serde::Serialize;
use wasm_bindgen::prelude::*;

/// The command line's JSON: a report, or why there is none. A string says why there are no groups `by` that column.
#[wasm_bindgen]
pub fn verify(
    commitment: &[u8],
    certificate: &[u8],
    fingerprint: Option<String>,
    data_fingerprint: Option<String>,
    by: Option<String>,
) -> Result<JsValue, JsError> {
    let (model, data) = (parse(fingerprint)?, parse(data_fingerprint)?);
    let verdict = Verifier::open(commitment, model).and_then(|mut verifier| {
        if let Some(data) = data {
            verifier.expect_data(data);
        }
        verifier.verify(certificate)
    });
    let json = serde_wasm_bindgen::Serializer::json_compatible();
    let mut report = match verdict {
        Ok(report) => report,
        Err(failure) => return Ok(failure.serialize(&json)?),
    };
    if let Some(Err(cause)) = by.map(|column| report.group_by(&column)) {
        return Ok(cause.into());
    }
    Ok(report.serialize(&json)?)
}

fn parse(fingerprint: Option<String>) -> Result<Option<Fingerprint>, JsError> {
    let parsed = fingerprint.map(|text| text.parse()).transpose();
    parsed.map_err(|_| JsError::new("a fingerprint has 64 hexadecimal digits"))
}
