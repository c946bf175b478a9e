"""Whether an allele alters the splicing of a transcript, and what then becomes of the mRNA.

`predictor` names a batch's steps, of which the first is the `judge`. There, `context` lays out the sequence and the
sites around each allele. Each of the `mechanisms` lists the events that could go wrong, and `assessment` joins them
into a probability with the numbers of `model`. `outcomes` ranks the results, `splicing` builds the `mrna` of each, and
`product` reads it. `writing` turns the `verdicts` into text.
"""
