//! The interactive protocol, with the challenges held fixed: each message is checked and each is masked.

use std::collections::VecDeque;

use ark_ec::{AffineRepr, CurveGroup};
use panda_kernels::msm;
use panda_verifier::proof::lookup::argue_in_trees;
use panda_verifier::proof::opening::{Announcement, Opening, Response, exchange, pedersen};
use panda_verifier::proof::vector::dot;
use panda_verifier::statement::SealedLabels;
use rayon::prelude::*;

use super::covers::{HALVES, halved};
use super::private::Sealing;
use super::*;
use crate::engine::committed::Committed;

#[derive(Clone, Copy, PartialEq)]
enum Message {
    Scalar(Scalar),
    Point(Point),
}

/// It receives from `queue`, or makes up random messages once that is empty, and records all of them.
struct Fixed {
    challenges: Stream,
    drawn: usize,
    queue: VecDeque<Message>,
    made_up: Stream,
    messages: Vec<Message>,
}

impl Fixed {
    fn new(queue: &[Message]) -> Self {
        let (challenges, made_up) = (Stream::new(&[1; 32]), Stream::new(&[2; 32]));
        Self { challenges, drawn: 0, queue: queue.iter().copied().collect(), made_up, messages: Vec::new() }
    }

    fn next_challenge(&self) -> Scalar {
        Self::new(&[]).challenges.scalars(self.drawn + 1).last().unwrap()
    }
}

fn multiple(scalar: Scalar) -> Point {
    (Point::generator() * scalar).into_affine()
}

impl Transcript for Fixed {
    fn label(&mut self, _: &'static [u8]) {}

    fn scalar(&mut self, message: Option<Scalar>) -> Result<Scalar, Rejection> {
        let scalar = message.unwrap_or_else(|| match self.queue.pop_front() {
            Some(Message::Scalar(scalar)) => scalar,
            _ => self.made_up.scalar(),
        });
        self.messages.push(Message::Scalar(scalar));
        Ok(scalar)
    }

    fn point(&mut self, message: Option<Point>) -> Result<Point, Rejection> {
        let point = message.unwrap_or_else(|| match self.queue.pop_front() {
            Some(Message::Point(point)) => point,
            _ => multiple(self.made_up.scalar()),
        });
        self.messages.push(Message::Point(point));
        Ok(point)
    }

    fn challenge(&mut self) -> Scalar {
        self.drawn += 1;
        self.challenges.scalar()
    }
}

/// Small, but with rows long enough for the opening to halve them.
fn small_setting() -> Setting {
    let network = random_network(&mut seeded(2), &[200, 32, 2, 2], &[Relu, Relu]);
    let region = vec![Halfspace { terms: vec![(0, 1)], bound: units(-100.0).into(), scale: 1.0 }];
    let (centre, extent) = (vec![units(0.25); 200], Extent::Box(vec![units(0.01); 200]));
    let setting = Setting::new(network, public_case(centre, extent, region));
    assert!(setting.grid.layout.row_length > 256);
    setting
}

fn honest_messages(setting: &Setting) -> Vec<Message> {
    let (attempt, mut transcript) = (setting.attempt(&[]), Fixed::new(&[]));
    setting.prove_to(&mut transcript, &attempt);
    transcript.messages
}

fn with_changed(messages: &[Message], index: usize) -> Vec<Message> {
    let mut messages = messages.to_vec();
    match &mut messages[index] {
        Message::Scalar(scalar) => *scalar += Scalar::from(1),
        Message::Point(point) => *point = (*point + Point::generator()).into_affine(),
    }
    messages
}

#[test]
fn changing_any_one_message_is_rejected_even_under_the_same_challenges() {
    let setting = small_setting();
    let messages = honest_messages(&setting);
    assert_eq!(setting.verify_as_told(&mut Fixed::new(&messages), &setting.attempt(&[])), Ok(()));
    (0..messages.len()).into_par_iter().for_each_init(
        || setting.attempt(&[]),
        |attempt, index| {
            let verdict = setting.verify_as_told(&mut Fixed::new(&with_changed(&messages, index)), attempt);
            assert_eq!(verdict, Err(Rejection::Invalid), "message {index}");
        },
    );
}

/// Under the same challenges, a message that lacked a mask would come out the same.
#[test]
fn two_runs_on_one_witness_share_no_message_and_no_difference_of_messages() {
    let setting = small_setting();
    let (first, second) = (honest_messages(&setting), honest_messages(&setting));
    assert_eq!(first.len(), second.len());
    assert!(first.iter().all(|message| !second.contains(message)));
    // A mask that was used twice would show as a repeated difference.
    let differences: Vec<Message> = first
        .iter()
        .zip(&second)
        .map(|pair| match pair {
            (Message::Scalar(a), Message::Scalar(b)) => Message::Scalar(a - b),
            (Message::Point(a), Message::Point(b)) => Message::Point((a.into_group() - b).into_affine()),
            _ => panic!("the runs have different shapes"),
        })
        .collect();
    assert!((0..differences.len()).all(|index| !differences[..index].contains(&differences[index])));
}

#[test]
fn a_simulator_that_knows_the_challenges_needs_no_witness() {
    let mut setting = small_setting();
    let honest = honest_messages(&setting);
    setting.case.unsafe_regions[0][0].bound = units(100.0).into();
    assert_simulated(setting, &honest);
}

#[test]
fn a_simulator_needs_no_sealed_row_no_label_and_no_tree() {
    let hidden = Sealing { labels: SealedLabels::Hidden, ..Sealing::clipped() };
    for setting in [Sealing::clipped().setting(), hidden.setting(), halved(HALVES)] {
        let (honest, again) = (honest_messages(&setting), honest_messages(&setting));
        assert!(honest.iter().all(|message| !again.contains(message)));
        assert_simulated(setting, &honest);
    }
}

/// Every message before the opening is random. The opening's first messages follow from its last.
fn assert_simulated(mut setting: Setting, honest: &[Message]) {
    let shape = honest.iter().map(std::mem::discriminant).collect::<Vec<_>>();
    // Nobody knows what these rows commit to.
    setting.given_rows = Stream::new(&[3; 32]).scalars(setting.given_rows.len()).map(multiple).collect();
    let circuit = setting.circuit();
    let placement = Placement::new(&setting.opened.givens.layout, &circuit).unwrap();

    let mut transcript = Fixed::new(&[]);
    let mut channel = Channel::new(&mut transcript, None, placement.own.row_length, setting.given_rows.len());
    batch(&mut channel, &circuit, &placement, None).unwrap();
    let (statement, _) = channel.merge().unwrap();
    let Opening { given, points, point_weights, masks, cell_weights, value } = &statement;
    let rows = msm(&[&setting.given_rows[..], points].concat(), &[&given[..], point_weights].concat());

    let (challenge, mut random) = (transcript.next_challenge(), Stream::new(&[4; 32]));
    let prover = &Committed { given: &[], own: Vec::new(), blinders: Vec::new().into() };
    let cells = cell_weights.each_ref().map(|weights| random.scalars(weights.len()).collect::<Vec<_>>());
    let blinders = [random.scalar(), random.scalar()];
    let points = [(0, rows), (1, *masks)].map(|(which, commitment)| {
        (pedersen(prover, &cells[which], blinders[which]).unwrap() - commitment * challenge).into_affine()
    });
    let value = dot(&cells[0], &cell_weights[0]) + dot(&cells[1], &cell_weights[1]) - challenge * value;
    let respond = |_| Some(Response { prover, cells, blinders });
    exchange(&mut transcript, statement, Some(Announcement { points, value }), respond).unwrap();

    assert_eq!(transcript.messages.iter().map(std::mem::discriminant).collect::<Vec<_>>(), shape);
    assert_eq!(setting.verify_as_told(&mut Fixed::new(&transcript.messages), &setting.attempt(&[])), Ok(()));
}

/// Only proofs of millions of cells have several trees, so this cuts a small lookup by hand.
#[test]
fn a_lookup_in_several_trees_rejects_a_cell_out_of_range_and_masks_and_checks_every_message() {
    let grid = GridNetwork::new(graph_of_every_kind()).unwrap();
    let layout = &grid.layout;
    let argument = |channel: &mut Channel<'_>| {
        channel.commit(layout.rows)?;
        argue_in_trees(channel, &layout.lookups, 20)
    };
    assert!(layout.rows - layout.value_rows > 20, "the table alone fills more than one tree");
    let messages_with = |first_cell: i32| {
        let (mut rows, mut transcript) = (grid.lay_out(), Fixed::new(&[]));
        rows[0] = Row::Small(vec![first_cell]);
        prove_rows(&mut transcript, &SEED, rows, layout, argument).unwrap();
        transcript.messages
    };
    let verdict = |messages: &[Message]| {
        let mut transcript = Fixed::new(messages);
        let mut channel = Channel::new(&mut transcript, None, layout.row_length, 0);
        argument(&mut channel)?;
        channel.finish()?.check(&[])
    };
    let honest = messages_with(0);
    assert_eq!(verdict(&honest), Ok(()));
    // Each tree is then summed truly, and only their total is not zero.
    assert_eq!(verdict(&messages_with(-1)), Err(Rejection::Invalid));

    // The rows of a commitment have the seed's blinders, and so are the same in both runs.
    let again = messages_with(0);
    assert!(honest[layout.value_rows..].iter().all(|message| !again.contains(message)));
    (0..honest.len()).into_par_iter().for_each(|index| {
        assert_eq!(verdict(&with_changed(&honest, index)), Err(Rejection::Invalid), "message {index}");
    });
}
