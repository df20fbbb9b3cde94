"""A GPT-2 as a quantised .gguf file, the form in which people share small models."""

import json


def write_gguf(transformers, folder, file):
    import gguf

    model = transformers.AutoModelForCausalLM.from_pretrained(folder)
    pieces = json.loads(transformers.AutoTokenizer.from_pretrained(folder).backend_tokenizer.to_str())["model"]
    config, eight_bits = model.config, gguf.GGMLQuantizationType.Q8_0

    writer = gguf.GGUFWriter(file, "gpt2")
    writer.add_name("gpt2")
    writer.add_block_count(config.n_layer)
    writer.add_context_length(config.n_positions)
    writer.add_embedding_length(config.n_embd)
    writer.add_head_count(config.n_head)
    writer.add_tokenizer_model("gpt2")
    writer.add_token_list(sorted(pieces["vocab"], key=pieces["vocab"].get))
    writer.add_token_merges([" ".join(pair) for pair in pieces["merges"]])
    writer.add_bos_token_id(config.bos_token_id)
    writer.add_eos_token_id(config.eos_token_id)

    names = gguf.get_tensor_name_map(gguf.MODEL_ARCH.GPT2, config.n_layer)
    for name, parameter in model.named_parameters():
        stored, values = names.get_name(name, try_suffixes=(".weight", ".bias")), parameter.detach().numpy()
        if stored.startswith("blk.") and values.ndim == 2:  # GPT-2 keeps these matrices transposed
            writer.add_tensor(stored, gguf.quantize(values.T.copy(), eight_bits), raw_dtype=eight_bits)
        else:
            writer.add_tensor(stored, values)

    writer.write_header_to_file()
    writer.write_kv_data_to_file()
    writer.write_tensors_to_file()
    writer.close()
