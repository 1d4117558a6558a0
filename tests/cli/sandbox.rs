//! A folder of files, and `panda` run inside it.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

use panda_verifier::format::{Certificate, Commitment, Schedule};
use serde_json::Value;
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::{decision::Decision, models};

pub const PANDA: &str = env!("CARGO_BIN_EXE_panda");
pub const PROVE: &str = "prove m.onnx --secret m.secret";
pub const VERIFY: &str = "verify --commitment m.commitment";
/// What `a.cert` is about. The margins are 0.4 and 0.2.
pub const CLAIMS: &str = "--input rows.csv --eps 0.1";
/// It holds for `m.onnx`, with margin 0.25.
pub const PROPERTY: &str = "(declare-const X_0 Real) (declare-const X_1 Real)
    (declare-const Y_0 Real) (declare-const Y_1 Real) (declare-const Y_2 Real)
    (assert (>= X_0 0.5)) (assert (<= X_0 1)) (assert (>= X_1 0)) (assert (<= X_1 0.25))
    (assert (<= Y_0 Y_1))";

pub type Files = BTreeMap<String, Vec<u8>>;

pub struct Sandbox(TempDir);

pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    /// With `m.onnx`, which picks the larger input, and `rows.csv`.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("m.onnx", models::larger_input(1.0, 1));
        sandbox.write("rows.csv", "label,left,right\n0,0.8,0.2\n1,0.3,0.7\n");
        sandbox
    }

    /// Also with `m.commitment`, `m.secret` and `a.cert`, which are made once for all tests.
    pub fn proved() -> Self {
        static FILES: LazyLock<Files> = LazyLock::new(|| {
            let sandbox = Sandbox::new();
            sandbox.run("commit m.onnx -o m").exits(0);
            sandbox.run(&format!("{PROVE} {CLAIMS} -o a.cert")).exits(0);
            sandbox.files()
        });
        Self::with(&FILES)
    }

    pub fn with(files: &Files) -> Self {
        let sandbox = Self::new();
        files.iter().for_each(|(name, bytes)| sandbox.write(name, bytes));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn certificate(&self, name: &str) -> Certificate {
        Certificate::decode(&self.read(name)).unwrap()
    }

    /// The digest of the fingerprint, depth and claims of a certificate about `m.commitment`.
    pub fn statement(&self, name: &str) -> [u8; 32] {
        let model = Commitment::decode(&self.read("m.commitment")).unwrap().model;
        let Certificate { fingerprint, scheme, claims, .. } = self.certificate(name);
        Schedule::new(&model, fingerprint, scheme, &claims).unwrap().digest()
    }

    /// What its saved parts name their job by, under `--method crown`.
    pub fn crown_job(&self, name: &str) -> [u8; 32] {
        Sha256::new_with_prefix(self.statement(name)).chain_update([0]).chain_update("1").finalize().into()
    }

    /// Everything at the top of the folder; a folder counts as empty.
    pub fn files(&self) -> Files {
        let names = fs::read_dir(self.0.path()).unwrap().map(|entry| entry.unwrap().file_name());
        names
            .map(|name| (name.to_str().unwrap().into(), fs::read(self.path(name)).unwrap_or_default()))
            .collect()
    }

    /// The arguments are split at spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.finish(Command::new(PANDA).args(arguments.split(' ').filter(|word| !word.is_empty())))
    }

    /// In the script, `$PANDA` is the command.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        self.finish(Command::new("sh").args(["-c", script]).env("PANDA", PANDA))
    }

    pub fn finish(&self, command: &mut Command) -> Run {
        let output = command.current_dir(self.0.path()).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { code: output.status.code(), out, err }
    }

    /// The command must exit with 2, say all of `words` and change no file.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, words: &[&str]) {
        let before = self.files();
        let run = self.run(arguments).exits(2);
        for word in words {
            assert!(run.err.contains(word), "`{arguments}` does not say {word:?}: {}", run.err);
        }
        assert_eq!(run.out, "", "{arguments}");
        assert!(self.files() == before, "`{arguments}` changed a file");
    }

    /// Why `verify` rejects the certificate.
    #[track_caller]
    pub fn rejection(&self, certificate: &Certificate) -> Value {
        self.write("forged.cert", certificate.encode());
        let json = self.run(&format!("{VERIFY} forged.cert --json")).exits(1).json();
        assert_eq!(json["valid"], false);
        json["cause"].clone()
    }
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.out.contains(words), "{words:?} is not in: {}", self.out);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|cause| panic!("{cause}: {}{}", self.out, self.err))
    }
}

/// Changes the first claim.
pub fn restate(certificate: &mut Certificate, change: impl FnOnce(&mut Decision)) {
    let body = &mut certificate.claims.claims[0].body;
    let mut decision = Decision::from(&*body);
    change(&mut decision);
    *body = decision.into();
}

/// One field of every claim, as an array.
pub fn column(json: &Value, field: &str) -> Value {
    json["claims"].as_array().unwrap().iter().map(|claim| claim[field].clone()).collect()
}
