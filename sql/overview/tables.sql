create schema overview;
comment on schema overview is 'Hazina: how the business stands now, for staff';
