//! The precondition, as a procedure that returns on exactly the inputs that satisfy it.

use super::Lowering;
use super::call::Function;
use crate::c::error::Result;
use crate::c::reader::{Node, Unit};

/// Comparisons that one would chain in mathematics.
const CHAINS: [&[&str]; 2] = [&["<", "<=", ">", ">="], &["==", "!="]];

impl<'a> Lowering<'a> {
    pub(super) fn precondition(
        &mut self,
        unit: &'a Unit,
        function: Function,
        text: &str,
    ) -> Result<()> {
        let (condition, body) =
            (unit.expression(text, function.name())?, self.open(unit, function.name()));
        self.out.precondition = Some(self.file.root);
        self.find_slips(&condition);
        let arguments = self.arguments(function)?;
        self.in_frame(function, |this| {
            this.receive(function, arguments)?;
            let (holds, fails) = (this.new_block(), this.new_block());
            this.branch(&condition, holds, fails)?;
            this.block = holds;
            Ok(())
        })?;
        self.close(body)
    }

    pub(super) fn warn_of_slip(&mut self, slip: &str) {
        self.warn(format!("in --pre, {slip}"));
    }

    fn find_slips(&mut self, node: &Node) {
        let outer = node.operator();
        let chain = CHAINS.iter().find(|chain| chain.contains(&outer));
        let inner = node.field("left").map_or("", Node::operator);
        if chain.is_some_and(|chain| chain.contains(&inner)) {
            self.warn_of_slip(&format!(
                "`a {inner} b {outer} c` compares 0 or 1 with `c`; write `a {inner} b && b {outer} c`"
            ));
        } else if matches!(node.kind(), "assignment_expression" | "update_expression") {
            let advice = if outer == "=" { "; `==` compares" } else { "" };
            self.warn_of_slip(&format!(
                "`{outer}` is an assignment, which the functions do not see{advice}"
            ));
        }
        node.parts().for_each(|part| self.find_slips(part));
    }
}
