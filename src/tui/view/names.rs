//! Shortens names so that they can still be told apart.

use itertools::Itertools;

use super::parts::fitted;

/// So many characters are kept before the first that differs, where there is room.
const CONTEXT: usize = 4;

/// Each name in exactly `width` columns. Those that would look alike show where they differ instead of their ends.
pub fn distinct(names: &[&str], width: usize) -> Vec<String> {
    let mut shown = names.iter().map(|name| fitted(name, width)).collect_vec();
    let shared = |a: &str, b: &str| a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    for alike in (0..names.len()).into_group_map_by(|&place| shown[place].clone()).into_values() {
        for &place in &alike {
            let others = alike.iter().filter(|&&other| names[other] != names[place]);
            let Some(parting) = others.map(|&other| shared(names[place], names[other])).max() else {
                continue;
            };
            let (head, context) = (width / 4, CONTEXT.min(width / 6));
            let (name, from) =
                (names[place].chars().collect_vec(), parting.saturating_sub(context).max(head));
            let middle = name.iter().skip(from).take(width.saturating_sub(head + 2));
            let end = (name.len() > from + middle.len()).then_some(&'…');
            shown[place] = fitted(
                &String::from_iter(name.iter().take(head).chain(&['…']).chain(middle).chain(end)),
                width,
            );
        }
    }
    // Names that differ in several places far apart are numbered.
    for alike in (0..names.len()).into_group_map_by(|&place| shown[place].clone()).into_values() {
        let kinds = alike.iter().map(|&place| names[place]).sorted().dedup().collect_vec();
        for &place in alike.iter().filter(|_| kinds.len() > 1) {
            let number = format!("~{}", 1 + kinds.partition_point(|&other| other < names[place]));
            shown[place] = fitted(shown[place].trim_end(), width.saturating_sub(number.len())) + &number;
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn names_that_end_alike_show_where_they_differ() {
        let names = ["assert(f_first == o_data)", "assert(f_second == o_data)", "short"];
        assert_eq!(distinct(&names, 14), ["ass…f_first =…", "ass…f_second …", "short         "]);
    }

    proptest! {
        #![proptest_config(testing::config(500))]

        #[test]
        fn no_two_names_look_alike(names in prop::collection::hash_set("[ab]{1,40}", 1..9), width in 12..30usize) {
            let shown = distinct(&names.iter().map(String::as_str).collect_vec(), width);
            prop_assert!(shown.iter().all_unique() && shown.iter().all(|name| name.chars().count() == width), "{shown:?}");
        }
    }
}
