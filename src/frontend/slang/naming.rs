//! The names and the order of assertions, as the Yosys front end gives them.

use project::lexer::{closing, statement_text, tokens};
use rtl::{Design, Directive, Span};
use rustc_hash::FxHashMap;

use super::texts::Texts;

pub fn name_sites(design: &mut Design, texts: &Texts) {
    let (mut by_file, mut by_span) = (FxHashMap::default(), FxHashMap::<Span, _>::default());
    for site in &mut design.sites {
        let index = site.span.file as usize;
        let Some(file) = design.files.get(index) else { continue };
        let tokens = by_file.entry(index).or_insert_with(|| tokens(&file.text));
        let first = tokens.partition_point(|token| token.end() <= file.offset(site.span.start));
        let Some(start) = tokens.get(first) else { continue };
        let (text, lines) = by_span.entry(site.span).or_insert_with(|| {
            let has_arguments =
                start.text.starts_with('`') && tokens.get(first + 1).is_some_and(|next| next.text == "(");
            let end = closing(tokens, first + 1).filter(|_| has_arguments).unwrap_or(first);
            (statement_text(tokens, first), tokens[end].line - start.line)
        });
        // Yosys knows only the last line of a macro's use, and so finds no text for one over several.
        site.text = match site.directive {
            _ if *lines == 0 || site.is_concurrent => text.clone(),
            Directive::Assume | Directive::Restrict => "assume".into(),
            Directive::CoverProperty | Directive::CoverSequence => "cover".into(),
            Directive::Assert | Directive::Expect => "assert".into(),
            Directive::Error => text.clone(),
        };
        site.order = (texts.all[index].rank, file.line(site.span) + *lines);
    }
}
