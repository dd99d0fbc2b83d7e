/* Problem files of Athena 4.2 may include a header of this name. It has nothing to declare. */
