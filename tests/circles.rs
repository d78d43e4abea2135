//! No two modules of a crate depend on each other. Between crates, Cargo sees to that.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;
use syn::{Attribute, Item, UseTree};

type Name = Vec<String>;

#[derive(Default)]
struct Module {
    /// What each name that it imports stands for.
    imports: BTreeMap<String, Name>,
    mentions: Vec<Name>,
}

impl Module {
    fn import(&mut self, mut path: Name, tree: &UseTree) {
        let (last, name) = match tree {
            UseTree::Path(inner) => {
                path.push(inner.ident.to_string());
                return self.import(path, &inner.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|own| self.import(path.clone(), own));
            }
            UseTree::Glob(_) => return self.mentions.push(path),
            UseTree::Name(own) => (&own.ident, &own.ident),
            UseTree::Rename(own) => (&own.ident, &own.rename),
        };
        path.push(last.to_string());
        self.imports.insert(name.to_string(), path.clone());
        self.mentions.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(Vec::new(), &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.mentions.push(path.segments.iter().map(|own| own.ident.to_string()).collect());
        }
        syn::visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}

    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

#[derive(Default)]
struct Crate(BTreeMap<Name, Module>);

impl Crate {
    /// Tests may use anything, so modules under `cfg` are left out.
    fn read(&mut self, name: Name, file: &Path, folder: &Path) {
        let parsed = syn::parse_file(&std::fs::read_to_string(file).unwrap()).unwrap();
        let is_conditional = |attribute: &Attribute| attribute.path().is_ident("cfg");
        for item in &parsed.items {
            if let Item::Mod(child) = item
                && child.content.is_none()
                && !child.attrs.iter().any(is_conditional)
            {
                let folder = folder.join(child.ident.to_string());
                let file = Some(folder.with_extension("rs")).filter(|own| own.exists());
                let name = [&name[..], &[child.ident.to_string()]].concat();
                self.read(name, &file.unwrap_or(folder.join("mod.rs")), &folder);
            }
        }
        self.0.entry(name).or_default().visit_file(&parsed);
    }

    /// The module that defines what a path names, past any re-exports.
    fn home(&self, mut module: Name, path: &[String]) -> Name {
        for segment in path {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match (segment.as_str(), self.0[&module].imports.get(segment)) {
                ("crate", _) => module.clear(),
                ("super", _) => drop(module.pop()),
                ("self", _) => {}
                _ if self.0.contains_key(&child) => module = child,
                (_, Some(import)) if import[0] != *segment => return self.home(module, import),
                _ => break,
            }
        }
        module
    }

    /// Pairs of modules with one parent, of which the first, or a module in it, uses the second.
    fn uses(&self) -> BTreeSet<[Name; 2]> {
        let mut uses = BTreeSet::new();
        for (user, module) in &self.0 {
            for used in module.mentions.iter().map(|path| self.home(user.clone(), path)) {
                let parting = user.iter().zip(&used).position(|(a, b)| a != b);
                uses.extend(parting.map(|at| [user[..=at].to_vec(), used[..=at].to_vec()]));
            }
        }
        uses
    }
}

fn circles(root: &Path) -> Vec<String> {
    let mut own = Crate::default();
    own.read(Vec::new(), root, root.parent().unwrap());
    let mut uses = own.uses();
    loop {
        let before = uses.clone();
        uses.retain(|[a, b]| before.iter().any(|own| own[1] == *a) && before.iter().any(|own| own[0] == *b));
        if uses.len() == before.len() {
            return uses.iter().map(|[a, b]| format!("{} uses {}", a.join("::"), b.join("::"))).collect();
        }
    }
}

#[test]
fn no_crate_has_a_circle() {
    let folders = std::fs::read_dir("src").unwrap().map(|entry| entry.unwrap().path()).chain(["src".into()]);
    let roots = Vec::from_iter(folders.map(|folder| folder.join("lib.rs")).filter(|root| root.exists()));
    let found = roots.iter().flat_map(|root| circles(root).into_iter().map(move |own| (root, own)));
    assert!(roots.len() > 10);
    assert_eq!(Vec::from_iter(found), []);
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("lib.rs", "mod a; mod b; mod c; pub use a::A;"),
        ("a.rs", "pub struct A(super::b::B);"),
        ("b.rs", "use crate::{A}; pub struct B(Box<A>);"),
        ("c.rs", "use crate::A;"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    assert_eq!(circles(&folder.path().join("lib.rs")), ["a uses b", "b uses a"]);
}
