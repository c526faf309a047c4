//! The kernels of the model of columns.

use super::*;

#[test]
fn finding_members_and_their_runs() {
    for_each_case(|kernel, random, len| {
        let (text, start, mut out) = (bytes(random, len), random.usize(..=len), Vec::new());
        let members: Vec<u8> = (0..random.u8(..)).map(|_| random.u8(..)).collect();
        let is_member =
            |at: usize| at >= start && text.get(at).is_some_and(|byte| members.contains(byte));
        let is_edge = |at: usize| is_member(at) != at.checked_sub(1).is_some_and(is_member);
        for (wanted, is_wanted) in
            [(Wanted::Members, &is_member as &dyn Fn(usize) -> bool), (Wanted::Runs, &is_edge)]
        {
            let count = kernel.find_positions(&byte_set(&members), wanted, &text, start, &mut out);
            assert!(
                out[..count]
                    .iter()
                    .map(|&at| at as usize)
                    .eq((0..=len).filter(|&at| is_wanted(at)))
            );
        }
    });
}

#[test]
fn parsing_numbers_and_printing_them_back() {
    for_each_case(|kernel, random, count| {
        let numbers: Vec<i64> =
            (0..count).map(|_| (random.i64(..) >> random.u32(..64)) % 10i64.pow(16)).collect();
        let (mut text, mut tokens) = (Vec::new(), Vec::new());
        for number in &numbers {
            let (sign, size) = (if *number < 0 { "-" } else { "" }, number.unsigned_abs());
            let spelled = format!("{sign}{}.{:02}", size / 100, size % 100);
            tokens.push(Token { start: text.len() as u32, len: spelled.len() as u16, column: 0 });
            text.extend(spelled.bytes().chain(*b";"));
        }
        let (mut values, mut spellings) = (vec![0; count], vec![0; count]);
        kernel.parse_numbers(&text, &tokens, &mut Pictures::default(), &mut values, &mut spellings);
        assert!(values.iter().map(|&value| value as i64).eq(numbers.iter().copied()));
        let flags = |number: &i64| {
            (u16::from(number.abs() < 100) * STARTS_WITH_ZERO)
                | (u16::from(number % 10 == 0) * ENDS_WITH_ZERO)
                | (u16::from(*number == 0) * IS_ZERO)
        };
        assert!(
            spellings
                .iter()
                .map(|spelling| spelling % (1 << FLAG_BITS))
                .eq(numbers.iter().map(flags))
        );

        let template = [b"#;".repeat(count), vec![b'#'; FILL_SLACK]].concat();
        let kind = SourceKind::Numbers { stencils: &[Stencil::new(b"0.00", 0, 0)], choices: &[] };
        let (mut buffer, mut out) =
            (bytes(random, SLOTS_PER_COLUMN + FILL_SLACK), bytes(random, text.len()));
        kernel
            .fill_template(
                &template,
                &mut [Source { marker: b'#', values: &values, kind }],
                &mut buffer,
                &mut out,
            )
            .unwrap();
        assert_eq!(*out, text);
    });
}

#[test]
fn integers_survive_prediction_and_classes() {
    for_each_case(|kernel, random, len| {
        let (count, shift, factor) = (len + 1, random.u32(12..64), random.u64(1..1000));
        let (base, above_first) = (random.u64(..), random.bool().then(|| random.u64(..)));
        let scaling = Scaling { is_signed: random.bool(), base, factor, above_first };
        let integers: Vec<u64> = (0..count).map(|_| random.u64(..) >> shift).collect();
        let reference: Vec<u64> = (0..count * random.usize(..2)).map(|_| random.u64(..)).collect();
        let (mut values, mut back) = (integers.clone(), vec![0; count]);
        kernel.restore_values(scaling, &reference, &mut values);
        kernel.subtract_prediction(&values, &reference, above_first, &mut back);
        kernel.to_steps(scaling, &mut back);
        assert_eq!(back, integers);

        for integers in [integers, values] {
            let (mut classes, mut raw) = (vec![0; count], vec![0; 8 * count + 8]);
            let bits = kernel.split_integers(&integers, &mut classes, &mut raw);
            assert_eq!(
                kernel.join_integers(&classes, &raw[..bits.div_ceil(8)], &mut back),
                Some(bits)
            );
            assert_eq!(back, integers);
        }
    });
}
