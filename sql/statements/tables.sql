create schema statements;
comment on schema statements is 'Hazina: comparing uploaded statements with our own records';
