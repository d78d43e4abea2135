//! Typed text means what the standard says, with slang and without.

use circuit::Design;
use engine::Verdict;
use engine::fixtures::solve;
use evidence::Trace;
use itertools::Itertools;

use super::*;

const DESIGN: &str = "module top(input clk);
  typedef enum logic [1:0] {IDLE, LOAD, DONE} state_t;
  localparam signed [3:0] BELOW = -2;
  state_t state = IDLE;
  reg [3:0] age = 0;
  reg signed [2:0] level = 0;
  wire [0:3] turned = age;
  wire signed [3:0] words [1:3];
  struct packed { logic signed [1:0] high; logic [1:0] low; } pair;
  assign {pair, words[1], words[2], words[3]} = {age, 4'd3, ~age, age};
  always @(posedge clk) {age, level} <= {age + 4'd1, level - 3'd1};
  always @(posedge clk) if (age == 5) state <= DONE;
  inner u(age == 1);
  always @* assert (level != BELOW);
endmodule
module inner(input ready); endmodule";

/// The design's first eight cycles.
struct Scene {
    guide: Guide,
    waveform: Waveform,
    reader: ExpressionReader,
}

impl Scene {
    fn new() -> Self {
        let loaded = testing::elaborate(DESIGN);
        let mut design = loaded.design.unwrap();
        let (guide, _) = Guide::new(loaded.blueprint.unwrap(), &design, &|| false).unwrap();
        design.signals.extend(design.signals.iter().flat_map(|signal| signal.all_parts()).collect_vec());
        let trace = Arc::new(Trace::quiet(&design.aig, 8));
        let waveform = Waveform::new(Arc::new(design), trace, &|| false).unwrap();
        Self { guide, waveform, reader: ExpressionReader::default() }
    }

    fn read(&self, text: &str) -> Result<Arc<Expression>> {
        self.reader.read(text, &self.waveform.design, Some(&self.guide))
    }

    fn cycles(&self, text: &str) -> Vec<usize> {
        self.read(text).unwrap().cycles(&self.waveform).ones().collect()
    }
}

#[test]
fn it_has_the_standards_sizes_and_signs_and_the_designs_names() {
    let scene = Scene::new();
    let cases: [(&str, &[usize]); 14] = [
        ("state == DONE && !ready", &[6, 7]),
        ("age[1:0] == 2'b01 || age + 4'hd == 4'd0", &[1, 3, 5]),
        ("age + 'hd == 0", &[]),
        ("$countones({age, u.ready}) > 1 ? age[age[0]] : 0", &[3, 7]),
        ("age == 0x5 || $countones age == 3 || age[0:1] == 2", &[2, 5, 6, 7]),
        ("level < BELOW", &[3, 4]),
        ("pair.high > 0 && words[2] < 0 && words[age[1:0]] > 0", &[5, 7]),
        ("turned[3] && age inside {[2:5]}", &[3, 5]),
        ("$signed(age[1:0]) < 0 && 2'(age) != '1", &[2, 6]),
        ("$past(age, 2) == 3 || $rose(ready)", &[1, 5]),
        ("$past(age) == 0", &[0, 1]),
        ("ready ##2 age[0]", &[3]),
        ("ready ##[1:3] age > 2", &[3, 4]),
        ("age[1] [*2]", &[3, 7]),
    ];
    for (text, cycles) in cases {
        assert_eq!(scene.cycles(text), cycles, "{text}");
    }
}

#[test]
fn an_error_names_its_cause() {
    let scene = Scene::new();
    let error = |text: &str| scene.read(text).err().unwrap();
    assert_eq!(error("agee"), "there is no signal or constant `agee`");
    assert_eq!(error("age[7]"), "`age` has no index 7");
    assert_eq!(error("words[0]"), "`words` has no index 0");
    assert_eq!(error("age +"), "expected expression");
    assert!(error("ready ##level ready").contains("'level'"), "{}", error("ready ##level ready"));
    let alone = |text: &str| Expression::of_operators(text, &scene.waveform.design).err().unwrap();
    assert_eq!(alone("(age"), "expected `)` at the end");
    assert_eq!(alone("$past(age)"), "expected a name or a number at `$past`; more takes `firstfail setup`");
}

#[test]
fn a_row_and_a_goal_agree_with_the_search() {
    let scene = Scene::new();
    for (text, first) in
        [("age == 3", Some(3)), ("ready ##2 age[0]", Some(3)), ("$past(ready) && !age", None)]
    {
        let (expression, mut design) = (scene.read(text).unwrap(), Design::clone(&scene.waveform.design));
        let found = &solve(&Arc::new(expression.as_goal(&design).0)).properties[0];
        assert_eq!(found.global == Verdict::Holds, first.is_none());
        assert_eq!(found.failure.as_ref().map(|run| run.cycle % 16), first);

        let bits = expression.append_to(&mut design.aig);
        design.signals[0].bits.clone_from(&bits);
        let mut waveform = Waveform::new(Arc::new(design), scene.waveform.trace.clone(), &|| false).unwrap();
        expression.fill_in(&mut waveform, &bits);
        assert_eq!(waveform.first_true(bits[0]), first);
    }
}

fn random(rng: &mut fastrand::Rng, depth: usize) -> String {
    let mut pick = |all: &'static str| rng.choice(all.split(' ').collect_vec()).unwrap();
    let leaf =
        pick("age level pair.high words[2] turned[1:2] turned[age[1:0]] words[age[0]+1] BELOW 5 3'sd6 2'd3");
    let (unary, kind) = (pick("- ~ ! & ~| ^ + $countones"), pick("u b b b c { /"));
    let (binary, divide) = (pick("+ - * & | ^ ~^ << >> >>> < >= == != && ||"), pick("/ %"));
    let mut inner = || random(rng, depth - 1);
    match kind {
        _ if depth == 0 => leaf.into(),
        "u" => format!("{unary}({})", inner()),
        "b" => format!("({} {binary} {})", inner(), inner()),
        "c" => format!("({} ? {} : {})", inner(), inner(), inner()),
        "/" => format!("({} {divide} ({} | 2'sd1))", inner(), inner()),
        _ => format!("{{{}, {}}}", inner(), inner()),
    }
}

#[test]
fn without_slang_operators_mean_the_same() {
    let (scene, mut rng) = (Scene::new(), fastrand::Rng::with_seed(1));
    for _ in 0..12 {
        // Starting slang takes longer than reading several.
        let text = format!("{{{}}}", (0..12).map(|_| random(&mut rng, 2)).join(", "));
        let tokens = Tokens::of(&text, &scene.waveform.design, Some(&scene.guide)).unwrap();
        let [slang, own] = [scene.reader.0.read(&tokens).unwrap(), operators::read(&tokens)];
        assert_eq!(own.unwrap().values(&scene.waveform), slang.unwrap().values(&scene.waveform), "{text}");
    }
}
