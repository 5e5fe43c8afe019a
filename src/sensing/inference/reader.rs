//! Builds the graph from those operators of a file that the wanted outputs need.

use anyhow::{Context, Result, bail, ensure};

use super::graph::{Graph, Node, Operation};
use super::operands::{Operands, Origin};
use super::operators;
use super::tflite::{ModelFile, Operator, code};

pub fn read_graph(bytes: &[u8], wanted_outputs: &[usize]) -> Result<Graph> {
    let file = ModelFile::read(bytes)?;
    let mut operands = Operands::new(&file);
    let mut nodes = vec![Node::new(Operation::Input, Vec::new(), operands.declared(file.input)?.1)];
    operands.origins[file.input] = Origin::Node(0);
    for (index, operator) in needed_operators(&file, wanted_outputs)? {
        add(&mut operands, operator, &mut nodes)
            .with_context(|| format!("cannot use operator {index} of the model"))?;
    }
    let mut outputs = vec![None; file.outputs.len()];
    for &wanted in wanted_outputs {
        let Origin::Node(node @ 1..) = operands.origins[file.outputs[wanted]] else {
            bail!("no operator of the model computes output {wanted}");
        };
        outputs[wanted] = Some(node);
    }
    Ok(Graph { nodes, outputs })
}

fn needed_operators<'a>(file: &'a ModelFile, wanted_outputs: &[usize]) -> Result<Vec<(usize, &'a Operator<'a>)>> {
    let mut is_needed = vec![false; file.tensor_count()];
    for &wanted in wanted_outputs {
        let count = file.outputs.len();
        ensure!(wanted < count, "the model has no output {wanted}: it has {count}, counted from 0");
        is_needed[file.outputs[wanted]] = true;
    }
    let mut needed = Vec::new();
    for (index, operator) in file.operators.iter().enumerate().rev() {
        if operator.outputs.iter().any(|&output| is_needed[output]) {
            for &input in &operator.inputs {
                is_needed[input] = true;
            }
            needed.push((index, operator));
        }
    }
    needed.reverse();
    Ok(needed)
}

fn add(operands: &mut Operands, operator: &Operator, nodes: &mut Vec<Node>) -> Result<()> {
    let [output] = operator.outputs[..] else { bail!("operators with several outputs are not supported") };
    ensure!(operands.origins[output] == Origin::Stored(output), "tensor {output} is computed twice");
    if matches!(operator.code, code::DEQUANTIZE | code::DENSIFY) {
        operands.origins[output] = Origin::Stored(operands.stored(operator, 0)?);
    } else {
        let (dimensions, shape) = operands.declared(output)?;
        nodes.push(operators::to_node(operands, operator, &dimensions, shape)?);
        operands.origins[output] = Origin::Node(nodes.len() - 1);
    }
    Ok(())
}
