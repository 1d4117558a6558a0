//! Work in the background. Its threads never touch Python, which asks for progress and results when it likes.

use std::{
    collections::HashMap,
    ffi::OsString,
    mem,
    path::PathBuf,
    sync::{
        Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use panda_base::{error::Result, held::Held};
use panda_library::workflow::{self, Progress};
use panda_prover::Caller;
use pyo3::{prelude::*, pybacked::PyBackedBytes, types::PyBytes};

use crate::{failure, threads};

type Inputs = HashMap<PathBuf, PyBackedBytes>;

/// Python can neither read its contents nor pickle it.
#[pyclass(frozen, module = "panda_zk._native")]
pub struct Prover(Arc<workflow::Prover>);

#[pyclass(frozen, module = "panda_zk._native")]
pub struct Job {
    board: Arc<Board>,
    files: Arc<Held>,
    stop: Arc<AtomicBool>,
}

/// Where the work leaves what Python will ask for.
#[derive(Default)]
struct Board {
    state: Mutex<State>,
    ended: Condvar,
    /// Given to `prove`, or set by loading.
    prover: OnceLock<Arc<workflow::Prover>>,
}

#[derive(Default)]
struct State {
    stage: &'static str,
    done: usize,
    steps: usize,
    notes: Vec<String>,
    shown: Option<(String, Vec<String>)>,
    exit_code: Option<Result<u8>>,
}

impl Board {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for Board {
    fn begin(&self, stage: &'static str, steps: usize) {
        let mut state = self.state();
        (state.stage, state.done, state.steps) = (stage, 0, steps);
    }

    fn advance(&self, steps: usize) {
        self.state().done += steps;
    }

    fn note(&self, text: &str) {
        self.state().notes.push(text.to_owned());
    }
}

impl Caller for Board {
    fn show(&self, json: String, lines: Vec<String>) {
        self.state().shown = Some((json, lines));
    }

    fn prover(&self) -> Option<&workflow::Prover> {
        self.prover.get().map(Arc::as_ref)
    }
}

impl Job {
    fn start(
        inputs: Inputs,
        outputs: Vec<PathBuf>,
        work: impl FnOnce(&Board) -> Result<u8> + Send + 'static,
    ) -> PyResult<Self> {
        let files = Held {
            inputs: inputs.into_iter().map(|(name, bytes)| (name, bytes.to_vec().into())).collect(),
            outputs: outputs.into_iter().map(|name| (name, OnceLock::new())).collect(),
        };
        let job = Self { board: Arc::default(), files: Arc::new(files), stop: Arc::default() };
        job.board.begin("Reading", 1);
        let (working, finishing) = (job.board.clone(), job.board.clone());
        let finish = move |exit_code| {
            finishing.state().exit_code = Some(exit_code);
            finishing.ended.notify_all();
        };
        threads::spawn(job.files.clone(), job.stop.clone(), move || work(&working), finish)
            .map_err(failure)?;
        Ok(job)
    }
}

/// An exception can come between a job's start and the wait for it, and must leave no work that writes files.
impl Drop for Job {
    fn drop(&mut self) {
        self.stop();
    }
}

#[pymethods]
impl Job {
    #[staticmethod]
    fn command(
        words: Vec<OsString>,
        inputs: Inputs,
        outputs: Vec<PathBuf>,
        prover: Option<&Prover>,
    ) -> PyResult<Self> {
        let prover = prover.map(|prover| prover.0.clone());
        Self::start(inputs, outputs, move |board| {
            if let Some(prover) = prover {
                board.prover.get_or_init(|| prover);
            }
            panda_prover::call(words, board).map(|status| status as u8)
        })
    }

    #[staticmethod]
    fn load(model: PathBuf, secret: PathBuf, model_output: Option<String>, inputs: Inputs) -> PyResult<Self> {
        Self::start(inputs, Vec::new(), move |board| {
            let prover = panda_prover::load_prover(&model, &secret, model_output.as_deref(), board)?;
            board.prover.get_or_init(|| Arc::new(prover));
            Ok(0)
        })
    }

    fn wait(&self, python: Python, seconds: f64) -> PyResult<bool> {
        threads::refuse_after_busy_fork().map_err(failure)?;
        let limit = Duration::try_from_secs_f64(seconds).unwrap_or_default();
        Ok(python.detach(|| {
            let is_running = |state: &mut State| state.exit_code.is_none();
            let waited = self.board.ended.wait_timeout_while(self.board.state(), limit, is_running);
            !waited.unwrap_or_else(PoisonError::into_inner).1.timed_out()
        }))
    }

    fn stop(&self) {
        self.stop.store(true, Ordering::Relaxed);
    }

    fn progress(&self) -> (&'static str, usize, usize) {
        let state = self.board.state();
        (state.stage, state.done, state.steps)
    }

    fn take_notes(&self) -> Vec<String> {
        mem::take(&mut self.board.state().notes)
    }

    fn exit_code(&self) -> PyResult<Option<u8>> {
        self.board.state().exit_code.clone().transpose().map_err(failure)
    }

    fn shown(&self) -> Option<(String, Vec<String>)> {
        self.board.state().shown.clone()
    }

    fn output<'py>(&self, python: Python<'py>, name: PathBuf) -> Option<Bound<'py, PyBytes>> {
        Some(PyBytes::new(python, self.files.outputs.get(&name)?.get()?))
    }

    fn prover(&self) -> Option<Prover> {
        self.board.prover.get().cloned().map(Prover)
    }
}
