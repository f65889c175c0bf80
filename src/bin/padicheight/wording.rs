//! The library's messages name an option in words that suit every host. The command spells it as a flag.

use padicheight::OPTIONS;

pub fn flag(name: &str) -> String {
    format!("{}{name}", if name == "p" { "-" } else { "--" })
}

/// "set the option prec to N" becomes "pass --prec N", and "the option prec" becomes "--prec".
pub fn with_flags(message: &str) -> String {
    let mentions: Vec<&str> = message.split("the option ").skip(1).collect();
    let is_named = |name: &&str| mentions.iter().any(|rest| rest.starts_with(name));
    let mut names: Vec<&str> = OPTIONS.iter().map(|option| option.name).filter(is_named).collect();
    // The longer first, as p begins prec.
    names.sort_by_key(|name| std::cmp::Reverse(name.len()));
    names.into_iter().fold(message.to_owned(), |message, name| {
        message
            .replace(&format!("set the option {name} to "), &format!("pass {} ", flag(name)))
            .replace(&format!("set the option {name}"), &format!("pass {}", flag(name)))
            .replace(&format!("the option {name}"), &flag(name))
    })
}
