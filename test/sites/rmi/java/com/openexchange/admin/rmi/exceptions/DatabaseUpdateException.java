package com.openexchange.admin.rmi.exceptions;

public class DatabaseUpdateException extends AbstractAdminRmiException {
    private static final long serialVersionUID = -1714424944003619787L;
}
