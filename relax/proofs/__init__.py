"""What a bound rests on, the record of a run, and both written out: as a certificate, and for a person."""
