//! The frame of a LaTeX document, and the escaping that keeps text from becoming commands.

use std::fmt::Write;

pub const BEGIN: &str = r"\documentclass{article}
\usepackage[a4paper,landscape,margin=15mm,footskip=8mm]{geometry}
\usepackage[T1]{fontenc}
% Latin Modern looks better on a screen, but a small TeX installation lacks it.
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amssymb,array,longtable,graphicx}
\setlength{\parindent}{0pt}
% \by{rule}{premises}{conclusion}
\newcommand{\by}[3]{\begin{tabular}[b]{@{}c@{}}#2\\\hline\rule{0pt}{2.4ex}#3\end{tabular}%
  \raisebox{1.9ex}{\,\rmfamily\tiny #1}}
\newcommand{\D}[1]{$\mathcal{D}_{#1}$}
\newcommand{\tree}[1]{\sbox0{#1}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\par\bigskip}
\begin{document}
\footnotesize\ttfamily\frenchspacing\raggedright\mbox{}\par
";

pub const END: &str = "\\end{document}\n";

/// How many characters fill a line.
pub const LINE: usize = 170;

const SYMBOLS: &str = "•bullet ↦mapsto ⟨langle ⟩rangle ⇓Downarrow ⇝rightsquigarrow ⊢vdash ⊣dashv …ldots ≤leq \
    ≥geq ≠neq →rightarrow ‖Vert ∈in αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa \
    λlambda μmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda \
    ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega ∀forall ∧wedge ∨vee ¬neg ⇒Rightarrow ⇔Leftrightarrow \
    ∪cup ∅emptyset ·cdot «ll »gg ₀sb0 ₁sb1 ₂sb2 ₃sb3 ₄sb4 ₅sb5 ₆sb6 ₇sb7 ₈sb8 ₉sb9";

/// Text that prints as itself. A character that the fonts lack prints as its code point.
pub fn escape(text: &str) -> String {
    let mut out = String::new();
    let mut unbroken = 0;
    for character in text.chars() {
        unbroken = if character == ' ' { 0 } else { unbroken + 1 };
        if unbroken > 12 {
            out.push_str("\\allowbreak{}");
        }
        let _ = match character {
            '\'' => write!(out, "\\textquotesingle{{}}"),
            // The braces also keep pairs such as `--` and `<<` from becoming ligatures.
            '-' | '<' | '>' | ',' | '[' | ']' | '*' => write!(out, "{{{character}}}"),
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '`' | '"' => {
                write!(out, "\\symbol{{{}}}", u32::from(character))
            }
            ' '..='~' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' => write!(out, "{character}"),
            _ => match SYMBOLS.split(' ').find_map(|entry| entry.strip_prefix(character)) {
                Some(name) => write!(out, "$\\{name}$"),
                None => write!(out, "{{\\tiny[U+{:04X}]}}", u32::from(character)),
            },
        };
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commands_stay_text() {
        assert_eq!(escape(r"\x{%"), r"\symbol{92}x\symbol{123}\symbol{37}");
        assert_eq!(escape("é λ 数"), r"é $\lambda$ {\tiny[U+6570]}");
    }
}
