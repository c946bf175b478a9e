"""Whether an allele alters the splicing of a transcript, and what then becomes of the mRNA.

`predictor` takes a batch through these steps. `context` lays out the sequence and the sites around each allele.
Each of the `mechanisms` lists the events that could go wrong, and `assessment` joins them into a probability with the
numbers of `model`. `regions` and `strengths` say what that probability is worth as evidence. `outcomes` ranks the
results, `splicing` builds the `mrna` of each, `product` reads it, and `altered` sums them up. `writing` turns the
`rows` into text.
"""
