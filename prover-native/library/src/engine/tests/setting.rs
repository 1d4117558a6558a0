//! A prover that runs the real protocol on any witness, and a verifier whose checks can be switched off.

use super::*;

/// A committed network and one case about it.
pub(super) struct Setting {
    pub grid: GridNetwork,
    pub checker: Checker,
    pub opened: Opened<'static>,
    /// The commitments to the model's rows and the opened ones.
    pub given_rows: Vec<Point>,
    pub case: Case,
    pub plan: Plan,
    /// If present, the proof is that the opened leaves cover the case.
    pub tree: Option<Cover>,
}

/// All that a prover is free to choose, and the circuit that it claims to satisfy.
pub(super) struct Attempt {
    pub circuit: Circuit<Advice>,
    pub placement: Placement,
    pub values: Vec<Values>,
    pub rows: Vec<Row>,
}

impl Attempt {
    pub fn witness(&self) -> Witness<'_> {
        Witness { circuit: &self.circuit, kept: self.values.iter().cloned().map(Some).collect() }
    }

    /// The committed row and the cell in it of a plane of a tensor's matrix.
    pub fn locate(&self, tensor: usize, plane: usize, [line, column]: [usize; 2]) -> [usize; 2] {
        let place = self.placement.of(tensor).unwrap();
        let (sheet, line) = (self.placement.own.sheets[place.sheet].1, place.first_line + line);
        let row = sheet.plane(plane) + line / sheet.tile_height * sheet.across() + column / sheet.tile_width;
        [row, line % sheet.tile_height * sheet.tile_width + column % sheet.tile_width]
    }

    /// The row is counted from the first of the commitment.
    pub fn committed(&mut self, [row, cell]: [usize; 2]) -> &mut i32 {
        let Row::Small(cells) = &mut self.rows[row - self.placement.given.value_rows] else {
            panic!("a wide row")
        };
        cells.resize(self.placement.own.row_length, 0);
        &mut cells[cell]
    }

    /// Moving one unit between two limbs keeps the value, so only the range of limbs is broken.
    pub fn with_limb_out_of_range(mut self, number: usize, turn: usize) -> Self {
        let Definition { tensor, check, .. } = &self.circuit.definitions[number];
        let lines: usize = tensor.shape[..self.placement.of(number).unwrap().line_axes].iter().product();
        let limb_bits = self.circuit.limb_bits;
        let limb = turn % (check.bits.div_ceil(limb_bits) as usize - 1);
        *self.committed(self.locate(number, 0, [limb * lines, 0])) += 1 << limb_bits;
        *self.committed(self.locate(number, 0, [(limb + 1) * lines, 0])) -= 1;
        self.recounted()
    }

    /// Takes a tensor's sheet out of its lookup.
    pub fn without_lookup(mut self, tensor: usize) -> Self {
        let (_, sheet) = self.placement.own.sheets[self.placement.of(tensor).unwrap().sheet];
        for lookup in &mut self.placement.own.lookups {
            lookup.queries.retain(|query| query.columns[0] != sheet.first_row);
        }
        self.recounted()
    }

    /// Brings the counts up to date with the rows and the lookups.
    pub fn recounted(mut self) -> Self {
        let first = self.placement.given.value_rows;
        self.rows.truncate(self.placement.own.value_rows - first);
        self.rows = with_counts(self.rows, first, &self.placement.own);
        self
    }
}

impl Setting {
    pub fn new(network: Network, case: Case) -> Self {
        let grid = GridNetwork::new(network).unwrap();
        let commitment = grid.prove_commitment(&SEED, CONTEXT).unwrap();
        let mut checker = Checker::new(grid.architecture(), CONTEXT, &commitment).unwrap();
        checker.settle().unwrap();
        let (opened, plan) = (only_model(&grid, &SEED), plain_plan(&case));
        let given_rows = commit_rows(grid.rows(), &opened.blinders);
        Self { grid, checker, opened, given_rows, case, plan, tree: None }
    }

    /// The checker must have these rows too.
    pub fn opening(mut self, opened: Opened<'static>) -> Self {
        self.given_rows = commit_rows(&[self.grid.rows(), &opened.rows].concat(), &opened.blinders);
        Self { opened, ..self }
    }

    /// It uses every relation, with neurons on both sides of zero, and has a wide margin.
    pub fn with_every_relation() -> Self {
        let halfspace = |terms, bound| Halfspace { terms, bound: units(bound).into(), scale: 1.0 };
        let region = vec![halfspace(vec![(0, 1), (1, -1)], -500.0), halfspace(vec![(1, 1)], 1.0)];
        let (centre, extent) = ([0.1, -0.2, 0.3].map(units).into(), Extent::Box(vec![units(0.5); 3]));
        let case = public_case(centre, extent, region);
        let mut setting = Self::new(graph_of_every_kind(), case);
        // Lines this flat rest on a curve's right end, where CROWN's rest on a corner.
        setting.plan.slopes = vec![None, None, Some(vec![vec![[0.01; 2]; 8]; 3])];
        setting
    }

    pub fn circuit(&self) -> Circuit<Advice> {
        let subject = self.grid.subject(&self.opened);
        match self.split() {
            Some(split) => cover(subject, &[split]).unwrap(),
            None => circuit(subject, self.plan.depth, &groups([&self.case])).unwrap(),
        }
    }

    pub fn split(&self) -> Option<Split> {
        let boxes = self.tree.as_ref()?.leaves.len();
        Some(Split { case: self.case.clone(), boxes, first_leaf: 0 })
    }

    pub fn solve(&self, circuit: &Circuit<Advice>, lies: &[Lie]) -> Vec<Values> {
        let (groups, covers) = (groups([&self.case]), vec![Vec::from_iter(&self.tree)]);
        let public = Advisor::new(&self.grid, &groups, vec![&self.plan]);
        solve_advised(&Advisor { opened: Some(&self.opened), covers, ..public }, circuit, lies)
    }

    pub fn lay_out(&self, circuit: Circuit<Advice>, values: Vec<Values>) -> Attempt {
        let placement = Placement::new(&self.opened.givens.layout, &circuit).unwrap();
        let mut attempt = Attempt { circuit, placement, values, rows: Vec::new() };
        attempt.rows = own_rows(&attempt.witness(), &attempt.placement);
        attempt.recounted()
    }

    pub fn attempt(&self, lies: &[Lie]) -> Attempt {
        let circuit = self.circuit();
        let values = self.solve(&circuit, lies);
        self.lay_out(circuit, values)
    }

    /// The same cells, for a circuit in which these tensors are public, and so need no range, table or definition.
    pub fn with_public(&self, attempt: &Attempt, tensors: &[usize]) -> Attempt {
        let mut circuit = attempt.circuit.clone();
        for &tensor in tensors {
            let cells = attempt.values[tensor].all::<i128>().iter().copied().enumerate().collect();
            circuit.definitions[tensor].source = Source::Known(cells);
        }
        self.lay_out(circuit, attempt.values.clone())
    }

    pub fn prove_to(&self, transcript: &mut dyn Transcript, attempt: &Attempt) {
        self.prove_with(transcript, attempt, &attempt.witness());
    }

    pub fn prove_with(
        &self,
        transcript: &mut dyn Transcript,
        attempt: &Attempt,
        witness: &dyn circuit::Witness,
    ) {
        let Attempt { circuit, placement, rows, .. } = attempt;
        let argument = |channel: &mut Channel<'_>| batch(channel, circuit, placement, Some(witness));
        self.grid.run_after(transcript, &self.opened, rows.clone(), &placement.own, argument).unwrap();
    }

    pub fn prove(&self, attempt: &Attempt) -> Vec<u8> {
        let mut transcript = batch_transcript(CONTEXT, &[]);
        self.prove_to(&mut transcript, attempt);
        transcript.into_proof()
    }

    pub fn verify(&self, proof: &[u8]) -> Result<(), Rejection> {
        let mut checker = self.checker.clone();
        match self.split() {
            Some(split) => checker.add_cover(CONTEXT, &[split], proof)?,
            None => checker.add_batch(CONTEXT, self.plan.depth, std::slice::from_ref(&self.case), proof)?,
        }
        checker.settle()
    }

    /// By the real verifier, and for its equations rather than for the proof's form.
    pub fn rejects(&self, attempt: &Attempt) -> bool {
        self.verify(&self.prove(attempt)) == Err(Rejection::Invalid)
    }

    /// Verifies against the attempt's own circuit and layout, from which a test can take a check away.
    pub fn verify_as_told(
        &self,
        transcript: &mut dyn Transcript,
        attempt: &Attempt,
    ) -> Result<(), Rejection> {
        let mut channel =
            Channel::new(transcript, None, attempt.placement.own.row_length, self.given_rows.len());
        batch(&mut channel, &attempt.circuit, &attempt.placement, None)?;
        channel.finish()?.check(&self.given_rows)
    }

    pub fn accepts_as_told(&self, attempt: &Attempt) -> bool {
        self.verify_as_told(&mut batch_transcript(CONTEXT, &self.prove(attempt)), attempt).is_ok()
    }
}
