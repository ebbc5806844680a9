/** Okabe and Ito's colours, which stay distinct under the common colour blindnesses. Violet replaces black, which pales to grey. */
export const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#4b0092', '#b8a800'];
