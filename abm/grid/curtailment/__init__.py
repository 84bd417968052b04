"""What a fleet or an entrant loses under the access rule, and to which cause."""
