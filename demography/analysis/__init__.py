"""Analyses, each written once against the survival part U and the fertility part F."""
