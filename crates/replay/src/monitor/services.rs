//! The runtime's services, on an attempt's arguments, input and initial state. Output goes nowhere.

use cairn_ir::Service;
use cairn_runtime::state::Constant;
use cairn_runtime::text;

use super::{Cell, Halt, Monitor, Run};
use crate::attempt::Attempt;

impl Monitor<'_> {
    pub(super) fn serve(&mut self, service: Service, args: &[Cell]) -> Run<Vec<Cell>> {
        let result = match (service, args, self.attempt) {
            (Service::Print | Service::PrintLine, [text], _) => return self.cells(text).map(|_| Vec::new()),
            (Service::PrintInt | Service::FinalInt | Service::FinalBool | Service::PrintState, ..) => {
                return Ok(Vec::new());
            }
            (Service::ReadLine, ..) => {
                let line = self.console.read_line(u64::MAX).map_err(|_| Halt::Unknown)?;
                self.text(&line)?
            }
            (Service::ReadChar, ..) => {
                let read = self.console.read_char().map_err(|_| Halt::Unknown)?;
                Cell::Int(read.map_or(-1, |it| it as i64).into())
            }
            (Service::AtEnd, ..) => Cell::Bool(self.console.at_end()),
            (Service::ParseWord, [digits], _) => {
                let digits = self.cells(digits)?.iter().map(word).collect::<Run<Vec<i64>>>()?;
                self.spend(digits.len() as u64)?;
                let parsed = text::parse_word(&digits);
                return Ok(vec![Cell::Int(parsed.unwrap_or(0).into()), Cell::Bool(parsed.is_some())]);
            }
            (Service::FormatWord, [number], _) => {
                self.text(text::format_word(word(number)?, &mut [0; 20]))?
            }
            (Service::Timestamp, ..) => self.text(&[])?,
            (Service::Arguments, _, Attempt::Run { arguments, .. }) => {
                let all = [self.sources.name(self.function().span.file)]
                    .into_iter()
                    .chain(arguments.iter().map(|it| &**it));
                let rows = all.map(|argument| self.text(&text::cells(argument))).collect::<Run<_>>()?;
                self.allocate(rows)?
            }
            (Service::InitialInt | Service::InitialBool, [number], Attempt::Start(state)) => {
                match state.iter().find(|(location, _)| Cell::Int((*location).into()) == *number) {
                    Some((_, Constant::Int(int))) => Cell::Int(int.clone()),
                    Some((_, Constant::Bool(truth))) => Cell::Bool(*truth),
                    None => return Err(Halt::Unknown),
                }
            }
            _ => return Err(Halt::Unknown),
        };
        Ok(vec![result])
    }

    fn text(&mut self, cells: &[i64]) -> Run<Cell> {
        self.allocate(cells.iter().map(|&cell| Cell::Int(cell.into())).collect())
    }
}

fn word(cell: &Cell) -> Run<i64> {
    if let Cell::Int(int) = cell { i64::try_from(int).map_err(|_| Halt::Unknown) } else { Err(Halt::Unknown) }
}
