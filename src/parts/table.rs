//! Tables of figures and of parts. The compiler holds each heading to the fields of the row's struct.

/// An array of structs: the struct's name, its fields as a heading, and then a row for each.
/// A heading that ends in `..REST` takes the other fields from that constant.
/// Each cell is one token, so a negative number goes in brackets.
macro_rules! table {
    (@row $row:ident [$($column:ident)+ $(..$rest:ident)?] [$($cell:tt)+]) => {
        $row { $($column: $cell,)+ $(..$rest)? }
    };
    ($row:ident: $heading:tt $($cells:tt)+) => { [$(table!(@row $row $heading $cells)),+] };
}

/// The same as a part's grades, where each row begins with the grade's name and family.
macro_rules! grades {
    (@row $row:ident [name family $($heading:tt)+] [$name:literal $family:ident $($cells:tt)+]) => {
        Grade($name, $family, table!(@row $row [$($heading)+] [$($cells)+]))
    };
    ($row:ident: $heading:tt $($cells:tt)+) => { [$(grades!(@row $row $heading $cells)),+] };
}

/// [`part!`](crate::part) for parts that share a pinout, each with its summary, model and grades.
macro_rules! same_pins {
    (
        power $power:tt, sections $sections:tt,
        $($(#[$doc:meta])* $name:ident: $summary:literal, $model:expr, $grades:expr;)+
    ) => {$(
        $crate::part! {
            $(#[$doc])* $name: $summary, power $power, sections $sections, grades $grades, model $model
        }
    )+};
}
