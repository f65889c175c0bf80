//! The cells of CSV and its kin.

pub const DELIMITERS: [u8; 4] = *b"\t,;|";

/// The cells of one record; none if the text ends inside quotation marks.
pub fn cells(text: &str, delimiter: u8) -> Option<Vec<String>> {
    if !text.contains('"') {
        return Some(text.split(char::from(delimiter)).map(str::to_owned).collect());
    }
    // A further record follows, which an open quotation would swallow.
    let text = format!("{text}\n.");
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let [record, _] = <[_; 2]>::try_from(reader.records().collect::<Result<Vec<_>, _>>().ok()?).ok()?;
    Some(record.iter().map(str::to_owned).collect())
}

/// How many more brackets it opens than it closes.
pub fn depth(text: &str) -> isize {
    text.matches(['[', '(']).count() as isize - text.matches([']', ')']).count() as isize
}

/// As many cells as the header has, if that can be. A list without quotation marks is joined again.
pub fn fitted(cells: Vec<String>, count: usize, delimiter: u8) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    let (mut open, is_long) = (0, cells.len() > count);
    for cell in cells {
        let is_inside = is_long && open > 0;
        open = if is_inside { open + depth(&cell) } else { depth(&cell) };
        match joined.last_mut().filter(|_| is_inside) {
            Some(last) => *last += &format!("{}{cell}", char::from(delimiter)),
            None => joined.push(cell),
        }
    }
    while joined.len() > count && joined.last().is_some_and(|cell| cell.trim().is_empty()) {
        joined.pop();
    }
    joined.resize(joined.len().max(count), String::new());
    joined
}
