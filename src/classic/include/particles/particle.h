/* Problem files include this whether or not they have particles, and there are none here. */
