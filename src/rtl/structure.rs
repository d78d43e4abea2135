//! Modules, their signals and what they hold.

use serde::Deserialize;

use super::{Blank, Dimension, Event, Expr, File, Reference, Shape, Site, Span, Stmt, Type, TypeId};

#[derive(Deserialize)]
pub struct Design {
    /// One for each set of parameters. The first holds what the packages declare, and the second is the top.
    pub modules: Vec<Module>,
    pub types: Vec<Type>,
    pub sites: Vec<Site>,
    /// What `--reset` gives, in the top module.
    pub resets: Vec<Expr>,
    #[serde(skip)]
    pub files: Vec<File>,
    /// Where slang sees bits cut or added, and what it says.
    #[serde(skip)]
    pub width_warnings: Vec<(Span, String)>,
}

/// Also an interface or a program.
#[derive(Deserialize)]
pub struct Module {
    pub name: String,
    pub attributes: Vec<String>,
    /// The first is the module itself.
    pub scopes: Vec<Scope>,
    pub signals: Vec<Signal>,
    /// `None` for one that nothing calls.
    pub subroutines: Vec<Option<Subroutine>>,
    /// What each port stands for inside.
    pub ports: Vec<(Direction, Option<Expr>)>,
    /// Each with its scope.
    pub items: Vec<(usize, Item)>,
    /// How many assertions, assumptions and covers slang's own walk finds in it, and in the subroutines that are called.
    pub assertions: usize,
    /// The generate blocks that its parameters leave out.
    #[serde(default)]
    pub unbuilt: Vec<Span>,
}

#[derive(Deserialize)]
pub struct Scope {
    /// The scope that it is written in, whose defaults it inherits.
    pub parent: Option<usize>,
    pub name: ScopeName,
    pub default_clock: Option<Vec<Event>>,
    pub default_disable: Option<Expr>,
    pub global_clock: Option<Vec<Event>>,
}

#[derive(Deserialize)]
pub enum ScopeName {
    /// The module, or a block of statements without a name.
    None,
    Block(String),
    /// An instance of a checker, and the scope that declares that, if the module has it.
    Checker {
        name: String,
        home: Option<usize>,
    },
    Generate {
        name: Option<String>,
        /// Of its construct within the parent, from 1.
        number: usize,
        /// How many conditions its own is directly nested in, as in `else if`.
        nesting: usize,
        /// The value of the loop's variable.
        index: Option<i64>,
    },
}

#[derive(Deserialize)]
pub struct Signal {
    pub name: String,
    pub scope: usize,
    pub ty: TypeId,
    pub lifetime: Lifetime,
    pub attributes: Vec<String>,
    pub span: Span,
    /// That of a net is a continuous assignment.
    pub initializer: Option<Expr>,
    pub strength: Option<Strengths>,
}

/// That with which a driver gives a 0, and that with which it gives a 1.
pub type Strengths = [Strength; 2];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Strength {
    HighZ,
    Weak,
    Pull,
    Strong,
    Supply,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Lifetime {
    Net(NetKind),
    Static,
    Automatic,
    /// A static variable of a subroutine.
    Local,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
pub enum NetKind {
    #[serde(alias = "Tri", alias = "UWire")]
    Wire,
    #[serde(alias = "TriAnd")]
    WAnd,
    #[serde(alias = "TriOr")]
    WOr,
    Tri0,
    Tri1,
    Supply0,
    Supply1,
    /// `trireg`, or a net that a function resolves.
    #[serde(other)]
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Direction {
    In,
    Out,
    InOut,
    Ref,
}

#[derive(Deserialize)]
pub struct Subroutine {
    /// The number by which `disable` knows it.
    pub label: u32,
    pub arguments: Vec<(Direction, Reference)>,
    pub result: Option<Reference>,
    /// All its variables, the arguments and the result among them.
    pub variables: Vec<Reference>,
    pub body: Stmt,
}

#[derive(Deserialize)]
pub enum Item {
    Process(ProcessKind, Stmt),
    Assign {
        assignment: Expr,
        strength: Option<Strengths>,
    },
    /// A primitive. An output terminal is an assignment.
    Gate {
        kind: String,
        terminals: Vec<Expr>,
        strength: Option<Strengths>,
        span: Span,
    },
    Alias(Vec<Expr>),
    Child(Child),
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum ProcessKind {
    Initial,
    Final,
    Always,
    AlwaysComb,
    AlwaysLatch,
    AlwaysFF,
}

#[derive(Deserialize)]
pub struct Child {
    pub name: String,
    pub module: u32,
    /// Whether it is an interface that stands for a port of the top module.
    pub is_port: bool,
    /// By port. That of an output is an assignment. For a module without a source, the signals that it is given.
    pub connections: Vec<Option<Expr>>,
    /// The modules of the interfaces that it is given.
    pub interfaces: Vec<u32>,
    pub span: Span,
}

impl Design {
    pub const PACKAGES: u32 = 0;
    pub const TOP: u32 = 1;

    pub fn ty(&self, id: TypeId) -> &Type {
        &self.types[id.0 as usize]
    }

    pub fn is_signed(&self, expression: &Expr) -> bool {
        self.ty(expression.ty).signed
    }

    pub fn is_bits(&self, expression: &Expr) -> bool {
        !matches!(self.ty(expression.ty).shape, Shape::Other(_))
    }

    /// The type of the words of an unpacked array, or else the type itself.
    pub fn word_type(&self, id: TypeId) -> TypeId {
        match self.ty(id) {
            Type { packed: false, shape: Shape::Array(_, element), .. } => self.word_type(*element),
            _ => id,
        }
    }

    pub fn signal(&self, signal: Reference) -> &Signal {
        &self.modules[signal.module as usize].signals[signal.index as usize]
    }

    pub fn subroutine(&self, subroutine: Reference) -> &Subroutine {
        let called = &self.modules[subroutine.module as usize].subroutines[subroutine.index as usize];
        called.as_ref().expect("the front end gives each subroutine that is called")
    }

    /// As it is written.
    pub fn text(&self, span: Span) -> &str {
        self.files.get(span.file as usize).map_or("", |file| file.slice(span))
    }

    /// The parameter, member or macro that stands at the place of a constant, unless that is a literal.
    pub fn constant_name(&self, span: Span) -> Option<&str> {
        let name = self.text(span).rsplit("::").next()?.trim_start_matches('`');
        let is_word = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        (is_word && name.starts_with(|c: char| !c.is_ascii_digit())).then_some(name)
    }

    /// The indices by which a value of this type is selected from.
    pub fn dimension(&self, id: TypeId) -> Dimension {
        match self.ty(id).shape {
            Shape::Array(dimension, _) => dimension,
            Shape::Enum(base, _) => self.dimension(base),
            _ => Dimension { left: self.ty(id).width as i64 - 1, right: 0 },
        }
    }

    /// By bit, lowest first, how a variable of this type starts if its declaration says nothing.
    pub fn blank(&self, id: TypeId) -> Vec<Blank> {
        let ty = self.ty(id);
        match &ty.shape {
            Shape::Array(dimension, element) if !ty.packed => self.blank(*element).repeat(dimension.count()),
            Shape::Struct(fields) if !ty.packed => {
                let of_field = |(place, (_, field)): (usize, &(String, TypeId))| {
                    let mut bits = self.blank(*field);
                    let digits =
                        ty.defaults.get(place).into_iter().flatten().flat_map(|own| own.bytes().rev());
                    bits.iter_mut().zip(digits).for_each(|(bit, digit)| bit.default = Some(digit));
                    bits
                };
                fields.iter().enumerate().rev().flat_map(of_field).collect()
            }
            _ => vec![Blank { four_state: ty.four_state, default: None }; ty.width],
        }
    }

    /// How many bits lie below a field.
    pub fn offset(&self, id: TypeId, field: usize) -> usize {
        match &self.ty(id).shape {
            Shape::Struct(fields) => fields[field + 1..].iter().map(|&(_, ty)| self.ty(ty).width).sum(),
            _ => 0,
        }
    }
}
