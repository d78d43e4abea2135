//! Random call sequences, checked against varisat.

use proptest::collection::vec;
use proptest::prelude::*;
use testing::config;
use varisat::ExtendFormula;

use super::{Answer, Cdcl, ContextId, Interrupted, Lit, Netlist, Query, Solver, Truth, Var};

#[derive(Clone, Debug)]
enum Call {
    Clause(Vec<u16>),
    Solve { assumptions: Vec<u16>, any_of: Option<Vec<u16>> },
    Fork,
    Select(usize),
    Refocus,
}

fn call() -> impl Strategy<Value = Call> {
    let picks = |most| vec(any::<u16>(), 1..most);
    prop_oneof![
        3 => picks(5).prop_map(Call::Clause),
        6 => (picks(8), prop::option::of(picks(4))).prop_map(|(assumptions, any_of)| Call::Solve { assumptions, any_of }),
        1 => Just(Call::Fork),
        2 => any::<usize>().prop_map(Call::Select),
        2 => Just(Call::Refocus),
    ]
}

/// The gates as they were asked for, before the netlist normalised them.
struct Reference {
    lits: Vec<Lit>,
    clauses: Vec<Vec<Lit>>,
}

impl Reference {
    fn new(free: usize, gates: &[(u16, [u16; 4])]) -> (Self, Netlist) {
        let mut netlist = Netlist::default();
        let mut this = Self { lits: vec![Lit::FALSE], clauses: vec![vec![Lit::TRUE]] };
        this.lits.extend((0..free).map(|_| netlist.free()));
        for &(truth, picks) in gates {
            let pins = picks.map(|pick| this.pick(pick));
            let output = netlist.gate(Truth(truth), pins);
            for row in 0..16 {
                this.clauses.push(
                    (0..4)
                        .map(|pin| pins[pin] ^ (row >> pin & 1 == 1))
                        .chain([output ^ (truth >> row & 1 == 0)])
                        .collect(),
                );
            }
            this.lits.push(output);
        }
        (this, netlist)
    }

    fn pick(&self, pick: u16) -> Lit {
        self.lits[usize::from(pick / 2) % self.lits.len()] ^ (pick % 2 == 1)
    }

    fn is_satisfiable(&self, clauses: &[Vec<Lit>], units: impl IntoIterator<Item = Lit>) -> bool {
        let mut solver = varisat::Solver::new();
        for clause in
            self.clauses.iter().chain(clauses).cloned().chain(units.into_iter().map(|unit| vec![unit]))
        {
            solver.add_clause(
                &clause
                    .iter()
                    .map(|lit| varisat::Lit::from_index(lit.var().index(), !lit.is_negated()))
                    .collect::<Vec<_>>(),
            );
        }
        solver.solve().unwrap()
    }
}

/// The clauses as gates, and the literals of those gates.
fn as_gates(netlist: &mut Netlist, clauses: &[Vec<Lit>]) -> Vec<Lit> {
    clauses
        .iter()
        .map(|clause| !clause.iter().fold(Lit::TRUE, |none, &lit| netlist.and(none, !lit)))
        .collect()
}

fn pigeons(holes: usize) -> (Netlist, Vec<Lit>) {
    let mut netlist = Netlist::default();
    let sits: Vec<Vec<Lit>> = (0..=holes).map(|_| (0..holes).map(|_| netlist.free()).collect()).collect();
    let apart = itertools::iproduct!(0..holes, 0..=holes, 0..=holes)
        .filter(|(_, a, b)| a < b)
        .map(|(hole, a, b)| vec![!sits[a][hole], !sits[b][hole]]);
    let goal = as_gates(&mut netlist, &sits.iter().cloned().chain(apart).collect::<Vec<_>>());
    (netlist, goal)
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn answers_cores_and_supports_agree_with_varisat(free in 1..14usize, gates in vec(any::<(u16, [u16; 4])>(), 0..40), calls in vec(call(), 1..30)) {
        let (reference, netlist) = Reference::new(free, &gates);
        let picks = |picks: &[u16]| picks.iter().map(|&pick| reference.pick(pick)).collect::<Vec<_>>();
        let mut solver = Solver::new(netlist, &|| false);
        let (mut contexts, mut selected) = (vec![(ContextId::FIRST, Vec::new())], 0);
        for call in calls {
            match call {
                Call::Clause(clause) => {
                    solver.add_clause(picks(&clause));
                    contexts[selected].1.push(picks(&clause));
                }
                Call::Fork => contexts.push((solver.fork(), contexts[selected].1.clone())),
                Call::Select(index) => {
                    selected = index % contexts.len();
                    solver.select(contexts[selected].0);
                }
                Call::Refocus => solver.refocus(),
                Call::Solve { assumptions, any_of } => {
                    let (assumptions, any_of) = (picks(&assumptions), any_of.as_deref().map(picks));
                    let clauses: Vec<Vec<Lit>> = contexts[selected].1.iter().cloned().chain(any_of.clone()).collect();
                    if solver.solve(&Query { any_of: any_of.as_deref(), ..Query::new(&assumptions) }) == Ok(Answer::Unsat) {
                        prop_assert!(!reference.is_satisfiable(&clauses, assumptions.iter().copied().filter(|&lit| solver.is_blamed(lit))));
                    } else {
                        prop_assert!(!reference.is_satisfiable(&[assumptions.iter().map(|&lit| !lit).collect()], solver.support()), "the support forces the assumptions");
                        prop_assert!(clauses.iter().all(|clause| !clause.iter().all(|&lit| solver.is_false(lit))));
                        prop_assert!(any_of.is_none_or(|clause| clause.iter().any(|&lit| solver.is_true(lit))));
                    }
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_clause_solver_agrees_with_varisat(free in 1..14usize, gates in vec(any::<(u16, [u16; 4])>(), 0..40), calls in vec(call(), 1..30)) {
        let (reference, netlist) = Reference::new(free, &gates);
        let picks = |picks: &[u16]| picks.iter().map(|&pick| reference.pick(pick)).collect::<Vec<_>>();
        let (mut solver, mut clauses) = (Cdcl::new(&|| false), Vec::new());
        for call in calls {
            if let Call::Clause(clause) = &call {
                solver.add_clause(&netlist, &picks(clause)).unwrap();
                clauses.push(picks(clause));
            } else if let Call::Solve { assumptions, .. } = &call {
                let is_sat = solver.solve(&netlist, &picks(assumptions), u64::MAX) == Ok(Answer::Sat);
                let model = if is_sat { solver.support() } else { Vec::new() };
                prop_assert_eq!(is_sat, reference.is_satisfiable(&clauses, picks(assumptions).into_iter().chain(model)));
            }
        }
    }
}

proptest! {
    #![proptest_config(config(30))]

    #[test]
    fn random_3sat_at_the_threshold_agrees_with_varisat(picks in vec(any::<[u16; 3]>(), 430)) {
        let (reference, mut netlist) = Reference::new(100, &[]);
        let lit = |pick: u16| Var::new(1 + usize::from(pick / 2) % 100).lit() ^ (pick % 2 == 1);
        let clauses: Vec<Vec<Lit>> = picks.iter().map(|picks| picks.map(lit).to_vec()).collect();
        let goal = as_gates(&mut netlist, &clauses);
        let mut solver = Solver::new(netlist, &|| false);
        let answer = solver.solve(&Query::new(&goal)).unwrap();
        prop_assert_eq!(answer == Answer::Sat, reference.is_satisfiable(&clauses, []));
        let (mut plain, decided) = (Solver::new(solver.netlist().clone(), &|| false), (1..=100).map(Var::new).collect::<Vec<_>>());
        clauses.iter().for_each(|clause| plain.add_clause(clause.iter().copied()));
        prop_assert_eq!(plain.solve(&Query { decided: &decided, ..Query::new(&[]) }), Ok(answer));
        prop_assert!(answer == Answer::Unsat || clauses.iter().all(|clause| solver.support().chain(clause.iter().map(|&lit| !lit)).any(|lit| clause.contains(&lit))));
    }
}

#[test]
fn a_search_resumes_after_a_limit_and_after_an_interruption() {
    let ((netlist, goal), stop) = (pigeons(7), std::cell::Cell::new(true));
    let should_stop = || stop.get();
    let mut solver = Solver::new(netlist, &should_stop);
    assert_eq!(solver.solve(&Query::new(&goal)), Err(Interrupted));
    stop.set(false);
    assert_eq!(solver.solve(&Query { conflict_limit: 50, ..Query::new(&goal) }), Ok(Answer::Unknown));
    assert_eq!(solver.solve(&Query::new(&goal)), Ok(Answer::Unsat));
    assert_eq!(solver.solve(&Query::new(&goal[1..])), Ok(Answer::Sat));
}

#[test]
fn so_does_a_search_of_the_clause_solver() {
    let ((netlist, goal), stop) = (pigeons(7), std::cell::Cell::new(true));
    let should_stop = || stop.get();
    let mut solver = Cdcl::new(&should_stop);
    assert_eq!(solver.solve(&netlist, &goal, u64::MAX), Err(Interrupted));
    stop.set(false);
    assert_eq!(solver.solve(&netlist, &goal, 50), Ok(Answer::Unknown));
    assert_eq!(solver.solve(&netlist, &goal, u64::MAX), Ok(Answer::Unsat));
}
