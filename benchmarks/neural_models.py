"""Trains two small models for benchmarks/neural.py from random weights, in under two minutes each.

    python benchmarks/neural_models.py DATA FOLDER

They have the architectures of RobBERT and mBART, and learn from DATA/pairs/en-bln600/train. They show that the paths
work and what a poor model does, not what a pretrained one would gain.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import torch
import transformers

MASKED_STEPS, SEQ2SEQ_STEPS = 1400, 2200
WIDTH, LENGTH, BATCH = 96, 48, 16


def train_masked(split: Path, output: Path) -> None:
    texts = [file.read_text(encoding="utf-8").replace("\n", " ") for file in sorted((split / "gt").iterdir())]
    tokenizer = transformers.RobertaTokenizer().train_new_from_iterator(texts, 4000, show_progress=False)
    stream = torch.tensor([token for row in tokenizer(texts, add_special_tokens=False).input_ids for token in row])
    config = transformers.RobertaConfig(
        vocab_size=len(tokenizer),
        hidden_size=WIDTH,
        intermediate_size=2 * WIDTH,
        num_hidden_layers=2,
        num_attention_heads=4,
        max_position_embeddings=LENGTH + 2,
        hidden_dropout_prob=0.0,
        attention_probs_dropout_prob=0.0,
        pad_token_id=tokenizer.pad_token_id,
    )
    model = transformers.RobertaForMaskedLM(config)
    optimizer = torch.optim.AdamW(model.parameters())
    rates = torch.optim.lr_scheduler.OneCycleLR(optimizer, 3e-3, total_steps=MASKED_STEPS, pct_start=0.1)
    for _ in range(MASKED_STEPS):
        rows = stream[torch.randint(len(stream) - LENGTH, (BATCH, 1)) + torch.arange(LENGTH)]
        hidden = torch.rand(rows.shape) < 0.2
        rows[:, 0], rows[:, -1], hidden[:, [0, -1]] = tokenizer.bos_token_id, tokenizer.eos_token_id, False
        states = model.roberta(rows.masked_fill(hidden, tokenizer.mask_token_id))[0]
        loss = torch.nn.functional.cross_entropy(model.lm_head(states[hidden]), rows[hidden])
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimizer.step()
        optimizer.zero_grad()
        rates.step()
    print(f"masked: {model.num_parameters():,} parameters, last loss {loss.item():.2f}")
    model.save_pretrained(output)
    tokenizer.save_pretrained(output)


def train_seq2seq(split: Path, output: Path) -> None:
    tokenizer = transformers.ByT5Tokenizer(extra_ids=0)
    sizes = {"layers": 1, "attention_heads": 4, "ffn_dim": 2 * WIDTH}
    config = transformers.MBartConfig(
        vocab_size=len(tokenizer),
        d_model=WIDTH,
        max_position_embeddings=256,
        dropout=0.0,
        init_std=0.06,
        pad_token_id=tokenizer.pad_token_id,
        eos_token_id=tokenizer.eos_token_id,
        **{f"{side}_{name}": size for side in ("encoder", "decoder") for name, size in sizes.items()},
    )
    model = transformers.MBartForConditionalGeneration(config)
    print(f"seq2seq: {model.num_parameters():,} parameters")
    with tempfile.TemporaryDirectory() as base:
        model.save_pretrained(base)
        tokenizer.save_pretrained(base)
        flags = {"--ocr": split / "ocr", "--gt": split / "gt", "--steps": SEQ2SEQ_STEPS, "--learning-rate": 0.003}
        command = [sys.executable, "-m", "hybridocr", "train", "--lang", "en", "--seq2seq", base, "-o", str(output)]
        subprocess.run(command + [str(word) for flag in flags.items() for word in flag], check=True)


def main(data: Path, folder: Path) -> None:
    for name, train in ("masked", train_masked), ("seq2seq", train_seq2seq):
        if not (folder / name).exists():
            torch.manual_seed(1)
            train(data / "pairs" / "en-bln600" / "train", folder / name)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
