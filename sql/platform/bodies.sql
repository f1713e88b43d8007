-- A function may call one that a later file defines. The platform checks compile every body afterwards.
set check_function_bodies = off;
