"""Which of a file's records are links. The aim is never to overstate redundancy."""
