//! The field's own files, which are known by the shape of a line.

use super::columns::plain_name;
use super::delimited::depth;
use super::rows::Row;
use padicheight::{Error, Options};

/// The cells of a line with their names, if it has the shape.
pub type Shape = fn(&str) -> Option<Vec<(&'static str, String)>>;

pub const SHAPES: [(&str, Shape); 3] =
    [("Cremona's tables", cremona), ("the files of ecnf-data", over_number_field), ("Sutherland's lists", sutherland)];

/// The parts between separators that stand outside all brackets and quotation marks.
pub fn split_outside(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    let (mut depth, mut is_quoted, mut is_escaped) = (0, false, false);
    let splits = |c: char| {
        is_quoted ^= c == '"' && !is_escaped;
        is_escaped = c == '\\' && !is_escaped;
        depth += if is_quoted { 0 } else { i32::from("[(".contains(c)) - i32::from("])".contains(c)) };
        depth == 0 && !is_quoted && is_separator(c)
    };
    text.split(splits).map(str::trim).collect()
}

fn words(line: &str) -> Vec<&str> {
    split_outside(line, char::is_whitespace).into_iter().filter(|word| !word.is_empty()).collect()
}

fn is_natural(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_class(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_alphabetic())
}

/// In `allgens` the structure of the torsion follows the rank, and its generators follow those of infinite order.
fn cremona(line: &str) -> Option<Vec<(&'static str, String)>> {
    let [conductor, class, number, curve, rank, torsion, points @ ..] = &words(line)[..] else { return None };
    let count = rank
        .parse()
        .ok()
        .filter(|_| is_natural(conductor) && is_class(class) && is_natural(number) && curve.starts_with('['))?;
    let group = match torsion.starts_with('[') {
        true if points.len()
            != count + torsion.split(['[', ',', ']']).filter(|order| !order.trim().is_empty()).count() =>
        {
            return None;
        }
        true => ("generators", format!("[{}]", points[..count].join(", "))),
        false => ("rank", rank.to_string()),
    };
    Some(vec![("label", format!("{conductor}{class}{number}")), ("curve", curve.to_string()), group])
}

fn over_number_field(line: &str) -> Option<Vec<(&'static str, String)>> {
    let [field, conductor, class, number, _, _, rest @ ..] = &words(line)[..] else { return None };
    let curve = if rest.first()?.contains(';') { rest[0].to_owned() } else { rest.get(..5)?.join(";") };
    let label = format!("{field}-{conductor}-{class}{number}");
    (field.matches('.').count() == 3 && is_natural(number) && is_coordinates(&curve))
        .then(|| vec![("label", label), ("curve", curve)])
}

fn sutherland(line: &str) -> Option<Vec<(&'static str, String)>> {
    let fields = split_outside(line, |c| c == ':');
    let integers = fields.iter().take_while(|field| is_natural(field.trim_start_matches('-'))).count();
    let curve = fields.get(integers).filter(|curve| integers > 0 && curve.starts_with('[') && depth(curve) == 0)?;
    Some(vec![("label", fields[0].to_owned()), ("curve", curve.to_string())])
}

/// Five a-invariants between semicolons, each by its coordinates.
fn is_coordinates(text: &str) -> bool {
    text.matches(';').count() == 4 && text.chars().all(|c| c.is_ascii_digit() || ",;-/ ".contains(c))
}

/// The curve of a cell. Coordinates are on the powers of w, whose field follows from the row's label if it is quadratic.
pub fn curve(text: &str, row: &Row, options: &mut Options) -> Result<String, Error> {
    if !is_coordinates(text) {
        return Ok(text.to_owned());
    }
    let labels = row.cells.iter().filter(|cell| ["label", "field-label"].contains(&plain_name(&cell.name).as_str()));
    let discriminant = |label: &str| match Vec::from_iter(label.split(['.', '-']))[..] {
        ["2", real @ ("0" | "2"), size, "1", ..] => {
            size.parse::<i64>().ok().map(|size| if real == "2" { size } else { -size })
        }
        _ => None,
    };
    if let Some(d) = labels.into_iter().find_map(|cell| discriminant(&cell.text)) {
        options.set("field", &format!("w^2 - {}*w - ({})", d.rem_euclid(2), d.div_euclid(4)))?;
    } else if text.contains(',')
        && !options.is_set("field")
        && !row.cells.iter().any(|cell| plain_name(&cell.name) == "field")
    {
        return Err(Error::Invalid(
            "only a quadratic field follows from its label; pass --field with its polynomial in w".into(),
        ));
    }
    let element = |coordinates: &str| {
        let terms =
            coordinates.split(',').enumerate().map(|(i, c)| if i == 0 { c.into() } else { format!("({c})*w^{i}") });
        Vec::from_iter(terms).join(" + ")
    };
    Ok(format!("[{}]", Vec::from_iter(text.split(';').map(element)).join(", ")))
}

/// The entries of a list in a download from the LMFDB for Magma, Sage, GP or Oscar. Strings lose their quotation marks.
pub fn entries(line: &str) -> Option<Vec<String>> {
    let inside = line.trim().trim_end_matches(['\\', ',', ';', ' ']).strip_prefix('[')?.strip_suffix(']')?;
    let entry = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| text.replace("[*", "[").replace("*]", "]"));
    Some(split_outside(inside.trim_matches('*'), |c| c == ',').into_iter().map(entry).collect())
}

/// What a line gives to a name, as in `columns := […]`.
pub fn assigned<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    line.trim().strip_prefix(name)?.trim_start_matches([' ', ':']).strip_prefix('=').map(str::trim)
}
